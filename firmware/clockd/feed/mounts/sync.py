"""`mount sync`: the steps that are the same for every make. It writes only what differs."""

from clockd.basics.const import const
from clockd.feed.mounts.job import Job

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.feed.mounts.held import Clock, Site
    from clockd.feed.mounts.makes.base import Make
    from clockd.feed.mounts.wire import Offset, Talk, Wire

_SAME_MS = const(50)  # a site to the arcsecond alone costs 33 ms
_CLOSE_MS = const(200)  # a clock is left alone only if it is shown to be this near
_TICK_MS = const(1100)  # a handset may keep the phase of its old seconds
_ROUGH_MS = const(3200)  # whole arcminutes cost 2 s, and mean for apparent time 1.2 s
_DRIFT_MS = const(60_000)  # a quarter of a degree, which leaves a star in most finders
_MIDNIGHT_S = const(60)


class Sync(Job):
    def __init__(self, wire: "Wire", force: bool, make: "Make | None" = None) -> None:
        if wire.make == "none" or wire.time.values["latitude"] is None:
            raise OSError("set mount and latitude first")
        super().__init__(wire, make)
        self._force, self.account = force, self._make.account
        self._held: Clock | None = None  # its clock, if that could be read
        self._was: Offset | None = None

    def fail(self, cause: str) -> None:
        self.failure = self.account.failure(cause)

    def _steps(self) -> "Talk[dict[str, object]]":
        make, account = self._make, self.account
        was = yield from make.site()
        south = make.north_mas < 0
        account.crossing = was.south != south or (was.north_mas < 0) != south
        yield from make.fit_zone()
        # A midnight between the date and the time would leave the mount a day out.
        while not all(3 < make.now_s(z) % 86400 < 86400 - _MIDNIGHT_S for z in (0, make.zone_min)):
            yield from self._wire.pause(500)
        right = yield from self._clock_is_right(was)
        before = self._was
        latitude, longitude = self._differing(was)
        if not self._force:
            yield from make.require_rest()
        aligned = yield from make.aligned()
        if aligned:
            self._guard_alignment(was, latitude or longitude, not (right and self._zoned()))
        site = yield from self._write(was, latitude, longitude, right)
        offset = yield from self._offset()
        # A longitude that is told more coarsely than it is held can differ unseen until now.
        coarse = was.step_mas > make.site_step_mas and not (longitude or aligned)
        if coarse and abs(offset.fast_ms) > offset.within_ms + _CLOSE_MS:
            site = yield from self._write_site(False, True)
            offset = yield from self._offset()
        if abs(offset.fast_ms) > offset.within_ms + _ROUGH_MS:
            hint = "" if make.ut1 else ": it applies its own UT1-UTC, so renew its Earth data"
            raise OSError("its sidereal time is still %s ms out%s" % (offset.fast_ms, hint))
        moved = not before or (
            abs(before.fast_ms - offset.fast_ms) > before.within_ms + offset.within_ms
        )
        changes = (
            ("latitude", was.north_mas != site.north_mas),
            ("longitude", was.east_mas != site.east_mas),
            ("sidereal_time", moved),
        )
        return {
            "fast_ms": offset.fast_ms,
            "within_ms": offset.within_ms,
            "utc_offset_min": make.zone_min,
            "time_scale": "ut1" if make.ut1 else "utc",
            "was": was.degrees() | {"fast_ms": before and before.fast_ms},
            "written": account.done,
            "changed": [name for name, changed in changes if changed],
            "aligned": aligned,
            "hemisphere_changed": account.crossing,
            "warning": account.warning(),
        }

    def _differing(self, site: "Site") -> tuple[bool, bool]:
        """Its latitude and its longitude. We round what we send, and it may cut its reply short."""
        step_mas = max(self._make.site_step_mas, 1000)
        same_mas = (site.step_mas if site.step_mas > step_mas else step_mas // 2) + 1000
        return abs(site.north_off_mas) > same_mas, abs(site.east_off_mas) > same_mas

    def _zoned(self) -> bool:
        return self._held is not None and self._held.zone_min == self._make.zone_min

    def _clock_is_right(self, site: "Site") -> "Talk[bool]":
        make, wire = self._make, self._wire
        self._was = self._held = None
        try:
            self._was = offset = yield from self._offset()
            self._held = clock = yield from make.clock()
            ahead_ms, taken_ms = make.ahead_ms(clock), wire.taken_ms
            if (yield from make.wrong_date(clock.zone_min)):
                return False
        except (OSError, ValueError):  # a clock that was never set may say anything
            return False
        off_ms, within_ms = abs(offset.fast_ms - site.east_off_mas // 15), offset.within_ms
        if make.counts_sidereal:
            near = abs(ahead_ms) <= clock.step_ms + taken_ms + _TICK_MS
            return near and off_ms <= min(within_ms + _SAME_MS, _CLOSE_MS - within_ms)
        if make.ut1 and off_ms > within_ms + _ROUGH_MS + site.step_mas // 15:
            return False
        # Its digits turn over at some moment, so each reading narrows down how far ahead it is.
        least_ms, most_ms = ahead_ms - taken_ms, ahead_ms + clock.step_ms
        start_ticks = wire.ticks_us()
        while least_ms <= _SAME_MS and most_ms >= -_SAME_MS:
            if max(-least_ms, most_ms) <= _CLOSE_MS:
                return True
            if wire.since_ms(start_ticks) > 2 * clock.step_ms + 1000:
                break
            clock = yield from make.clock(clock)
            least_ms = max(least_ms, make.ahead_ms(clock) - wire.taken_ms)
            most_ms = min(most_ms, make.ahead_ms(clock) + clock.step_ms)
        return False

    def _guard_alignment(self, was: "Site", site: bool, clock: bool) -> None:
        """A mount that was parked has lost the time since it was aligned. Any other may have been
        aligned with the time that it has, so a correction moves every goto by as much."""
        make = self._make
        jumps = not self._was or abs(self._was.fast_ms) > _DRIFT_MS
        if site:
            what = "site (it has %(latitude)s, %(longitude)s)" % was.degrees()
        elif clock and (make.time_spoils or (jumps and not make.parked)):
            what = "time or UTC offset"
        else:
            return
        if not self._force:
            raise OSError(
                "the mount is aligned, and a new %s would cost it that alignment;"
                " force the sync only if you will align it again" % what
            )
        self.account.spoiling = True

    def _write_site(self, latitude: bool, longitude: bool) -> "Talk[Site]":
        yield from self._make.write_site(latitude, longitude)
        site = yield from self._make.site()
        latitude, longitude = self._differing(site)
        if latitude or longitude:
            name = "latitude" if latitude else "longitude"
            raise OSError("its %s reads back as %s" % (name, site.degrees()[name]))
        return site

    def _write(self, site: "Site", latitude: bool, longitude: bool, right: bool) -> "Talk[Site]":
        """A new site or zone can move a clock that was `right`, so it is judged again."""
        make = self._make
        make.require_trust()
        if latitude or longitude:
            site = yield from self._write_site(latitude, longitude)
            right = right and (yield from self._clock_is_right(site))
        if not (right and self._zoned()):
            yield from make.write_zone(self._held)
            right = right and (yield from self._clock_is_right(site))
        if right and self._zoned():
            self.account.written = True
            return site
        yield from make.write_time()
        self.account.written = True
        clock = yield from make.clock()
        ahead_ms = make.ahead_ms(clock)
        if abs(ahead_ms) > clock.step_ms + self._wire.taken_ms + _TICK_MS:
            raise OSError("its clock reads back %s ms out" % ahead_ms)
        date = yield from make.wrong_date(clock.zone_min)
        if date:
            raise OSError("its date reads back as " + date)
        return site
