"""Talking to mounts. All of it runs on CPython too, for a mount that hangs on a computer."""
