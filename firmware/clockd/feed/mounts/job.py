"""What a sync and a check share: their guards, and how they end."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.makes.base import Make
    from clockd.feed.mounts.wire import Offset, Talk, Wire


class Job:
    """When `run` is over, there is a `result` or a `failure`."""

    result: dict[str, object] | None = None
    failure = ""

    def __init__(self, wire: "Wire", make: "Make | None" = None) -> None:
        """A board loads the `make` beforehand, so that not all of the code is loaded at once."""
        if wire.make == "none":
            raise OSError("set mount first")
        if not make:
            from clockd.feed.mounts.makes import make_for

            make = make_for(wire)
        self._wire, self._make = wire, make

    def run(self) -> "Talk[None]":
        try:
            self._make.require_trust()
            self.result = yield from self._steps()
        except (OSError, ValueError) as error:
            self.fail(str(error))

    def fail(self, cause: str) -> None:
        self.failure = cause

    def _steps(self) -> "Talk[dict[str, object]]":
        raise NotImplementedError

    def _offset(self) -> "Talk[Offset]":
        offset = yield from self._make.offset()
        self._make.require_trust()
        assert offset
        return offset
