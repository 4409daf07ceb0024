"""Judges a mount that tells no sidereal time by its clock and its site."""

from clockd.feed.mount import wrapped

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mount import Feed


def note(link: "Feed", utc_ms: int, step_ms: int, site: tuple[int, int, bool]) -> None:
    """`utc_ms` counts from 2000-01-01, and comes from the last reply."""
    time, values = link.time, link.time.values
    if not time.known:
        return
    tai_s, us = link.asked
    day, second = time.local(tai_s, 0)
    ahead_ms = utc_ms - (day * 86400 + second) * 1000 - us // 1000
    east_mas = wrapped(site[1] - (values["longitude"] or 0) * 36 // 10_000, 1_296_000_000)
    north_mas = 0 if values["latitude"] is None else site[0] - values["latitude"] * 36 // 10_000
    # The sidereal time that follows from them. Such a mount takes UTC for UT1.
    turned_ms = ahead_ms * 1_002_737_909_351 // 1_000_000_000_000 - time.dut1_us(tai_s) // 1000
    link.clock_fast_ms = ahead_ms + link.note(turned_ms + east_mas // 15, step_ms)
    link.site_off_arcsec = (max(abs(east_mas), abs(north_mas)) + 500) // 1000
