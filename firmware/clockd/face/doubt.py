"""How much of a time is to be marked as doubtful. The panel and the LEDs agree on it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.view import View


def exact_digits(time: "View") -> int | None:
    """How many of HHMMSS are drawn as usual. None when there are dashes instead."""
    if not time.problem:
        return 6
    if not time.known or time.values["past_limit"] == "dashes":
        return None
    bound_s = time.bound_us // 1_000_000
    return 4 if bound_s < 60 else 2 if bound_s < 3600 else 0
