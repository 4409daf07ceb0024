"""`mount check`: how far the mount's sidereal time and site are from ours. It writes nothing."""

from clockd.feed.mounts.job import Job

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk


class Check(Job):
    def _steps(self) -> "Talk[dict[str, object]]":
        site = yield from self._make.site()
        offset = yield from self._offset()
        has_latitude = self._wire.time.values["latitude"] is not None
        return site.degrees() | {
            "fast_ms": offset.fast_ms,
            "within_ms": offset.within_ms,
            "clock_fast_ms": offset.clock_fast_ms,
            "north_off_mas": site.north_off_mas if has_latitude else None,
            "east_off_mas": site.east_off_mas,
            "site_step_mas": site.step_mas,
        }
