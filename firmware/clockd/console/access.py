"""What the console's commands are handed."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.console.meter import Meter
    from clockd.face.face import Face
    from clockd.keeping.keeper import Keeper
    from clockd.runtime.parts import Parts
    from clockd.settings.current import Settings
    from clockd.sources.rtc import RtcSource
    from clockd.timebase.view import View


class Access:
    """The time is read from `view`. Whatever would change it is a request to `keeper`."""

    def __init__(
        self,
        view: "View",
        keeper: "Keeper",
        rtc: "RtcSource",
        settings: "Settings",
        face: "Face",
        parts: "Parts",
        configure: "Callable[[], None]",
    ) -> None:
        self.view = view
        self.keeper, self.rtc, self.settings = keeper, rtc, settings
        self.face, self.parts, self.configure = face, parts, configure
        # When the line's first byte and its end were read, and when the last reply began.
        self.first_ticks = self.heard_ticks = self.replied_ticks = 0
        self.meter: Meter | None = None  # set while a self-test wants the loop's timings
        # Set to end the loop, once the reply is out: for this long, or 0 to reboot.
        self.leave_after_s: int | None = None
        self.leave_s: int | None = None
