"""Everything that touches the hardware."""
