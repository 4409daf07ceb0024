"""The receiving end of a clock's feed."""
