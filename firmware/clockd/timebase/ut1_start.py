"""Where a clock with no table predicts UT1 from. Written by make_ut1_start.py; do not edit."""

DAY = 9833  # 2026-12-03, the last that the IERS had measured
START_US = -37_094_307  # UT1-TAI at its beginning
YEAR_US = -172_316  # the change in the year before
