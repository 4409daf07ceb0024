"""What the clock says to a mount or a computer."""
