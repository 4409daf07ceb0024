"""UTC from the sources, leap seconds, UT1 and the error bound."""
