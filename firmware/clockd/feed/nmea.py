"""feed=nmea: the clock stands in for a GPS receiver, and adds $PLAST."""

from clockd.basics.civil import date_of
from clockd.basics.sentence import frame
from clockd.basics.text import hms
from clockd.feed.link import Link

HMS = "%02d%02d%02d"


def _angle(ndeg: int, form: str, letters: str) -> str:
    degrees, rest = divmod((abs(ndeg) * 6 + 5000) // 10_000, 600_000)
    return form % (degrees, rest // 10_000, rest % 10_000, letters[ndeg < 0])


def _date(number: int) -> str:
    year, month, day = date_of(number)
    return HMS % (day, month, year % 100)


class Feed(Link):
    burst = b""
    made_for = (0, -1)  # the TAI second and the revision that the burst was made for
    _site_revision = -1
    _site = ""

    def prepare(self) -> None:
        time = self.time
        tai_s = time.tai_s + 1
        self.compose(time.utc(tai_s) if time.running else None, None, tai_s, 0)

    def compose(
        self, named: tuple[int, int] | None, utc: tuple[str, int] | None, tai_s: int, us: int
    ) -> None:
        """For that TAI instant. The standard sentences call it by the day and second `named`.
        So does PLAST, unless it is given the UTC's text and day."""
        time, values = self.time, self.time.values
        valid = time.problem is None
        if self._site_revision != time.revision:
            self._site_revision, self._site = time.revision, ""
            if valid and values["latitude"] is not None:
                self._site = "%s,%s" % (
                    _angle(values["latitude"], "%02d%02d.%04d,%s", "NS"),
                    _angle(values["longitude"] or 0, "%03d%02d.%04d,%s", "EW"),
                )
        clock = date = last = bound = ""
        if named:
            clock, date = hms(named[1], HMS) + ".00", _date(named[0])
        if time.known:
            second, us = time.last_at(tai_s, us + 50)  # 50 us late, so that truncating rounds
            last = "%s.%04d" % (hms(second, HMS), us // 100)
            bound = str(time.bound_us // 1000 + 1)
        # Status A vouches for a position too: OnStep would take empty fields as 0 N, 0 E.
        # Quality 7 is "entered by hand"; with 1, INDI would put the host's date on our time.
        if self._site:
            burst = frame("GPRMC,%s,A,%s,0.0,0.0,%s,,,A" % (clock, self._site, date))
            burst += frame(
                "GPGGA,%s,%s,7,00,,%d.0,M,,M,," % (clock, self._site, values["elevation"])
            )
        else:
            burst = frame("GPRMC,%s,V,,,,,,,%s,,,N" % (clock, date))
            burst += frame("GPGGA,%s,,,,,0,00,,,M,,M,," % clock)
        if valid and named:  # ZDA has no way to say that it is invalid
            year, month, day = date_of(named[0])
            burst += frame("GPZDA,%s,%02d,%02d,%04d,00,00" % (clock, day, month, year))
        if utc:
            clock, date = utc[0], _date(utc[1])
        self.burst = burst + frame("PLAST,%s,%s,%s,%s,%s" % (clock, date, last, "VA"[valid], bound))
        self.made_for = (tai_s, time.revision)

    def utc_second(self) -> bytes:
        time = self.time
        fresh = self.made_for[0] == time.tai_s and self.made_for[1] == time.revision
        return self.burst if fresh else b""
