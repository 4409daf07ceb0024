"""Gets the runtime and the firmware on to a board."""
