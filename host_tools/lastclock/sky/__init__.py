"""Sidereal time and the Almanac, on this computer."""
