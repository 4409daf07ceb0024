"""The simulator. This side starts and watches it; `world` runs inside MicroPython."""
