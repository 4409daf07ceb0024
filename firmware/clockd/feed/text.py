"""feed=text: HH:MM:SS on each sidereal second, and silence while the time is untrusted."""

from clockd.basics.text import hms
from clockd.feed.link import Link


class Feed(Link):
    def sidereal_second(self, second: int) -> bytes:
        return hms(second, "%02d:%02d:%02d\r\n").encode()
