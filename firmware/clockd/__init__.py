"""The clock's firmware. The host imports the modules that touch no hardware."""

VERSION = "1.1.0"
