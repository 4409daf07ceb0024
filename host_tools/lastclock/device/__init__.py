"""A clock on a serial port: talking to it, setting it and examining it."""
