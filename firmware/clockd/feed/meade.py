"""Meade's LX200 notation. Longitude is west-positive, and the offset is UTC minus local."""

from clockd.basics.civil import date_of


def angle(ndeg: int, digits: int, seconds: bool, signed: bool = True) -> str:
    """Unsigned angles run from 0 to 359. A sign stays on when the degrees are zero."""
    unit = 1 if seconds else 60
    size = abs(ndeg) if signed else ndeg % 360_000_000_000
    arcsec = (size * 36 // (5_000_000 * unit) + 1) // 2 * unit % 1_296_000
    text = ("%03d*%02d" if digits == 3 else "%02d*%02d") % (arcsec // 3600, arcsec // 60 % 60)
    if seconds:
        text += ":%02d" % (arcsec % 60)
    return "+-"[ndeg < 0] + text if signed else text


def date(day: int) -> str:
    year, month, day = date_of(day)
    return "%02d/%02d/%02d" % (month, day, year % 100)


def offset(east_min: int, tenths: bool) -> str:
    """Whole hours alone; otherwise tenths if they are wanted and exact, or else minutes."""
    hours, minutes = divmod(abs(east_min), 60)
    text = "%s%02d" % ("+-"[east_min > 0], hours)
    if minutes:
        text += ".%d" % (minutes // 6) if tenths and minutes % 6 == 0 else ":%02d" % minutes
    return text
