"""What the timebase is told. Ticks are readings of the CPU's 30-bit microsecond counter."""

from collections import namedtuple

# TAI was `tai_us` when the counter read `ticks`, to within `within_us`. A live source offers one
# only when it has repeated itself. Until it is `proven`, it may be whole seconds wrong.
Sample = namedtuple("Sample", "source tai_us ticks within_us proven")

# The RTC's registers. Its count is seconds from 2000, straight through leap seconds.
Reading = namedtuple("Reading", "count_s tag stopped quarter_c")

# The RTC's count became `count_s` within `slop_us` of `ticks`. Unless `seen`, that is a forecast.
Edge = namedtuple("Edge", "count_s ticks slop_us seen")

CPU_PPM = 100  # the most that the CPU's crystal is taken to be off
UNMEASURED = ("manual", "host?")  # sources whose error nobody knows
UNMEASURED_US = 2_000_000  # and the least that is claimed for them
