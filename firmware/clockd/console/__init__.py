"""The console: its lines, commands and reports."""
