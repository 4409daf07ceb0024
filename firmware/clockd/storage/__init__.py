"""The files on the flash, and the event log."""
