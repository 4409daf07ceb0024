"""The console's commands. Each raises ValueError for bad input and OSError for a fault."""

import json
from binascii import b2a_base64
from collections import OrderedDict
from time import ticks_diff, ticks_us

from clockd import VERSION, events
from clockd.astro import sidereal
from clockd.astro.nutation import eqeq_steps
from clockd.civil import iso, parse_date, parse_hms_us, parse_iso
from clockd.console.lines import unquote
from clockd.console.reports import drift_report, status_report
from clockd.settings.rules import RULES, parse
from clockd.tasks import FLASH_US, IDLE
from clockd.text import parse_fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.daemon import Daemon
    from clockd.tasks import Steps

PROTOCOL = 1

# Each command's number of plain arguments, and the KEY=VALUE options that it takes.
_FORMS = {
    "help": (0, ""),
    "version": (0, ""),
    "status": (0, ""),
    "get": (0, ""),
    "set": (0, None),
    "ping": (0, ""),
    "time": (1, "at within source"),
    "earth": (1, ""),
    "calc": (1, "longitude"),
    "ut": (2, "longitude kind"),
    "drift": (0, ""),
    "log": (0, ""),
    "screen": (0, ""),
    "mount": (1, "force"),
    "repl": (0, "seconds"),
    "reboot": (0, ""),
}


def _instant_text(ut1_us: int) -> str:
    day, us = divmod(ut1_us, sidereal.DAY_US)
    return iso(day, us // 1_000_000, us % 1_000_000)[:-1]


class Commands:
    def __init__(self, daemon: "Daemon") -> None:
        self._daemon = daemon
        self._time = daemon.time
        self._leave_s: int | None = None
        # When the line's first byte and its end were read, and when the last reply began.
        self.first_ticks = self._heard_ticks = self.replied_ticks = 0

    def run(self, words: list[str], heard_ticks: int) -> "Steps[Any]":
        name = words.pop(0).lower()
        if name not in _FORMS:
            raise ValueError("unknown command: try help")
        count, allowed = _FORMS[name]
        options = {}
        for word in words[count:]:
            pair = word.split("=", 1)
            if len(pair) < 2 or pair[0] in options:
                raise ValueError("expected KEY=VALUE, each key once: try help")
            if allowed is not None and pair[0] not in allowed.split():
                raise ValueError("%s has no option %s" % (name, pair[0][:24]))
            options[pair[0]] = unquote(pair[1])
            yield None
        if len(words) < count:
            raise ValueError("too few arguments: try help")
        self._heard_ticks = heard_ticks
        result = getattr(self, "do_" + name)(*(words[:count] + [options]))
        if hasattr(result, "send"):
            result = yield from result
        return {} if result is None else result

    def after_reply(self) -> None:
        if self._leave_s is not None:
            self._daemon.leave_s = self._leave_s

    def do_help(self, _: object) -> str:
        return self._daemon.help()

    def do_version(self, _: object) -> object:
        board = self._daemon.board_name
        return {"product": "lastclock", "protocol": PROTOCOL, "firmware": VERSION, "board": board}

    def do_status(self, _: object) -> "Steps[Any]":
        return status_report(self._daemon)

    def do_drift(self, _: object) -> "Steps[Any]":
        return drift_report(self._time)

    def do_log(self, _: object) -> object:
        return {"events": events.entries}

    def do_screen(self, _: object) -> object:
        oled = self._daemon.face.oled
        if oled is None:
            raise OSError("no display answers")
        pixels = b2a_base64(bytes(oled.shown)[1:]).decode().strip()
        return {"level": oled.level, "pixels": pixels}

    def do_get(self, _: object) -> "Steps[Any]":
        settings = self._daemon.settings
        texts = OrderedDict()
        for name in sorted(RULES):
            if name != "wifi_password":
                texts[name] = settings.stored.get(name, RULES[name].default)
                yield None
        return texts

    def do_set(self, changes: dict[str, str]) -> "Steps[None]":
        if not changes:
            raise ValueError("set needs KEY=VALUE")
        for name, text in changes.items():
            parse(name, text)
            yield None
        yield from self._daemon.change(changes)

    def do_ping(self, _: object) -> object:
        """Both stamps sit next to the wire, so the time taken to answer does not blur them."""
        time, ticks = self._time, self.first_ticks
        utc = None
        if not time.keeper.fault:
            tai_s, us = time.clock.at(ticks)
            day, second = time.leaps.utc(tai_s + us // 1_000_000)
            utc = iso(day, second, us % 1_000_000)
        return {"ticks": ticks, "utc": utc, "replied": self.replied_ticks}

    def do_time(self, instant: str, options: dict[str, str]) -> "Steps[None]":
        time = self._time
        tai_us = time.leaps.tai_us(*parse_iso(instant))
        ticks = parse_fixed(options["at"], 0) if "at" in options else self._heard_ticks
        if not (0 <= ticks < 1 << 30 and 0 <= ticks_diff(ticks_us(), ticks) < 20_000_000):
            raise ValueError("at must be the ticks of a ping in the last 20 s")
        within_us = parse_fixed(options.get("within", "2"), 6)
        source = options.get("source", "manual")
        if not 0 <= within_us <= 900_000_000 or source not in ("manual", "host", "host?"):
            raise ValueError("within is 0 to 900 s; source is manual, host or host?")
        yield from time.setter.set(source, tai_us, ticks, within_us, True)
        events.add("time set by " + source)
        yield from time.settled()
        until_s = time.clock.tai_s + 8
        while time.keeper.unslewed_us > 300 and 0 < until_s - time.clock.tai_s <= 8:
            yield IDLE

    def do_earth(self, table: str, _: object) -> "Steps[None]":
        time = self._time
        try:
            data = json.loads(table)
        except (ValueError, RuntimeError):
            raise ValueError("not a valid table")
        yield FLASH_US
        time.earth.replace(data)
        events.add("table loaded")
        time.configure()
        time.keeper.step_allowed = True  # the table may know of a leap that has passed
        time.keeper.check()
        yield from time.settled()

    def _longitude_ndeg(self, options: dict[str, str]) -> int:
        return int(parse("longitude", options.get("longitude", "0")) or 0)

    def do_calc(self, instant: str, options: dict[str, str]) -> "Steps[Any]":
        day, us = parse_iso(instant)
        if us >= sidereal.DAY_US:
            raise ValueError("UT1 has no second 60")
        longitude_ndeg = self._longitude_ndeg(options)
        ut1_us = day * sidereal.DAY_US + us
        eqeq_ns = yield from eqeq_steps(ut1_us)
        yield None
        found = sidereal.quantities_ns(ut1_us, longitude_ndeg, eqeq_ns)
        return OrderedDict((name + "_ns", found[name]) for name in sorted(found))

    def do_ut(self, date: str, text: str, options: dict[str, str]) -> "Steps[Any]":
        start_us = parse_date(date) * sidereal.DAY_US
        lst_us, longitude_ndeg = parse_hms_us(text), self._longitude_ndeg(options)
        kind = parse("sidereal", options.get("kind", "apparent"))
        if lst_us >= sidereal.DAY_US:
            raise ValueError("sidereal time has no second 60")
        yield None
        instants, dates = [], []
        for at_us in sidereal.mean_crossings_ut1_us(lst_us * 1000, longitude_ndeg, start_us):
            if kind == "apparent":
                at_us = sidereal.apparent_crossing_ut1_us(at_us, (yield from eqeq_steps(at_us)))
            yield None
            if 0 <= at_us - start_us < sidereal.DAY_US:
                instants.append(_instant_text(at_us))
                dates.append(sidereal.sidereal_date(at_us))
        if kind == "mean" and not (lst_us or longitude_ndeg):  # transits of the mean equinox
            return {"ut1": instants, "gsd": dates}
        return {"ut1": instants}

    def do_mount(self, action: str, options: dict[str, str]) -> "Steps[Any]":
        force = options.get("force", "off")
        if action != "sync" or force not in ("on", "off"):
            raise ValueError("the form is: mount sync [force=on]")
        if self._time.values["feed"] != "mount":
            raise OSError("set feed=mount first")
        link: Any = self._daemon.feed.link
        link.result, link.request = None, force == "on"
        while link.result is None:
            yield IDLE
        failed = isinstance(link.result, str)
        events.add("mount sync: " + (link.result if failed else "done"))
        if failed:
            raise OSError(link.result)
        return link.result

    def do_repl(self, options: dict[str, str]) -> None:
        seconds = parse_fixed(options.get("seconds", "600"), 0)
        if not 1 <= seconds <= 3600:
            raise ValueError("seconds is from 1 to 3600")
        self._leave_s = seconds

    def do_reboot(self, _: object) -> None:
        self._leave_s = 0
