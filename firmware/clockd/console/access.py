"""What the console's commands are handed."""

from clockd.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from clockd.clerk import Clerk
    from clockd.face.face import Face
    from clockd.parts import Parts
    from clockd.settings.current import Settings
    from clockd.sources.rtc import RtcSource
    from clockd.tasks import Steps


class Access:
    """The time is read from `view`. Whatever would change it is handed to `clerk`."""

    def __init__(
        self,
        clerk: "Clerk",
        rtc: "RtcSource",
        settings: "Settings",
        face: "Face",
        parts: "Parts",
        configure: "Callable[[], None]",
    ) -> None:
        self.view = clerk.timebase.view
        self.clerk, self.rtc, self.settings = clerk, rtc, settings
        self.face, self.parts, self.configure = face, parts, configure
        # When the line's first byte and its end were read, and when the last reply began.
        self.first_ticks = self.heard_ticks = self.replied_ticks = 0
        self.meter: Any = None  # set while a self-test wants the loop's timings
        # Set to end the loop, once the reply is out: for this long, or 0 to reboot.
        self.leave_after_s: int | None = None
        self.leave_s: int | None = None

    def settled(self) -> "Steps[None]":
        """Wait until a change shows in LAST."""
        timebase, sky = self.clerk.timebase, self.clerk.timebase.sky
        builds = sky.builds
        timebase.configure(timebase.earth.manual_day)
        until_s = self.clerk.uptime_s + 6
        while sky.builds == builds and self.view.running and sky.longitude_ndeg is not None:
            if self.clerk.uptime_s > until_s:
                break
            yield IDLE
        timebase.judge()
