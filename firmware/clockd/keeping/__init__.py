"""Acts for the timebase, which does no I/O: sets the chip, saves the record, writes the log."""
