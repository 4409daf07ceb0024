"""Keeps this computer's IERS data fresh, for those who ask."""

from collections.abc import Callable

from clockd.astro.sidereal import DAY_US
from clockd.basics.civil import date_text
from lastclock.errors import LastclockError
from lastclock.iers import earth as iers
from lastclock.inputs import instants

_ISSUED_EVERY_DAYS = 7


def renew(url: str | None, log: Callable[[str], None]) -> float:
    """Returns how long to wait before the next try. The caretaker finds what this leaves."""
    try:
        before = iers.freshest().freshness
        if instants.now_us() // DAY_US - before > _ISSUED_EVERY_DAYS:
            iers.download(url)
            after = iers.freshest().freshness
            news = f"measured until {date_text(after)}" if after > before else "but none are newer"
            log(f"Downloaded UT1 data, {news}")
    except (LastclockError, OSError) as error:
        log(f"Could not download UT1 data: {error}")
        return 6 * 3600
    return 86400
