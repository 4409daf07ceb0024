"""Checks a UT1 table before it is used or saved."""

from binascii import a2b_base64

from clockd.basics.civil import DAYS
from clockd.timebase.leaps import Leaps, reach_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_OVERSHOOT_US = 100_000  # a prediction may run past a leap second that is not announced yet


def check(data: "dict[str, Any]") -> None:
    try:
        steps = a2b_base64(data["steps"])
        leaps = data["leaps"]
        days = [data["first_day"], data["measured_day"], data["leaps_day"]]
        days += [day for day, _ in leaps]
        good = (
            steps
            and list(leaps[0]) == [0, 32]
            and all(isinstance(day, int) and 0 <= day < DAYS for day in days)
            and all(a[0] < b[0] and b[1] - a[1] in (1, -1) for a, b in zip(leaps, leaps[1:]))  # noqa: RUF007
            and all(isinstance(n, int) for n in [data["first_us"]] + [s for _, s in leaps])
            and abs(data["first_us"] + Leaps(leaps).offset_s(days[0]) * 1_000_000)
            < reach_us(days[0]) + _OVERSHOOT_US
        )
    except (ValueError, KeyError, TypeError, IndexError):
        good = False
    if not good:
        raise ValueError("not a valid table")
