"""What a feed mode is. This one, which says nothing, is `feed=off`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.view import View


class Link:
    """Each method that returns bytes is offering them to the UART."""

    thinking = False  # `poll` is to be called again at once,
    thinking_us = 0  # and may then take this long
    fast_ms: int | None = None  # the mount's sidereal time minus ours

    def __init__(self, time: "View") -> None:
        self.time = time

    def report(self) -> dict[str, object] | None:
        """What `status` says of the mount."""
        return None

    def prepare(self) -> None:
        """Called between deadlines, each UTC second and whenever the time's state changes."""

    def utc_second(self) -> bytes:
        """Called on the second. It must be quick, so do the work in `prepare`."""
        return b""

    def left_us(self, tai_us: int) -> int:
        """Until `own_second` is due, from this far into the TAI second. It must not allocate."""
        return 1_000_000

    def own_second(self) -> bytes:
        """Called on a second of the mode's own. It must be quick; `prepare` follows."""
        return b""

    def sidereal_second(self, second: int) -> bytes:
        """Called on each trusted sidereal second."""
        return b""

    def receive(self, data: bytes) -> bytes:
        return b""

    def poll(self, now_ms: int) -> bytes:
        """Called between deadlines, at least every 40 ms."""
        return b""
