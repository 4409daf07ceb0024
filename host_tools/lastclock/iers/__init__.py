"""UT1 and leap seconds from the IERS."""
