"""feed=nmea with feed_time=ut1: each burst begins a second of UT1, and is named for it."""

from time import ticks_us

from clockd.basics.text import hms
from clockd.feed import nmea


class Feed(nmea.Feed):
    _due_us = 0  # into the TAI second that the burst was made for
    _sent_s = _ut1_s = 0

    def prepare(self) -> None:
        time = self.time
        if not time.known:  # the loop keeps UT1's second only while there is a LAST
            self.compose(None, None, time.tai_s + 1, 0)
            return
        tai_s, us = time.at(ticks_us())
        lag_us = -time.ut1_minus_tai_us(tai_s)
        ut1_s = tai_s + (us - lag_us) // 1_000_000 + 1
        self._ut1_s = ut1_s = ut1_s + (ut1_s == self._sent_s)  # new data may have put UT1 back
        tai_s, us = ut1_s + lag_us // 1_000_000, lag_us % 1_000_000
        self._due_us = us = us - us % 100  # an instant that PLAST can name
        day, second = time.utc(tai_s)
        utc = "%s.%04d" % (hms(second, nmea.HMS), us // 100), day
        self.compose((ut1_s // 86400, ut1_s % 86400), utc, tai_s, us)

    def utc_second(self) -> bytes:
        return b"" if self.time.known else super().utc_second()

    def left_us(self, tai_us: int) -> int:
        time = self.time
        if self._sent_s == self._ut1_s or self.made_for[1] != time.revision:
            return 1_000_000
        return (self.made_for[0] - time.tai_s) * 1_000_000 + self._due_us - tai_us

    def own_second(self) -> bytes:
        self._sent_s = self._ut1_s
        return self.burst
