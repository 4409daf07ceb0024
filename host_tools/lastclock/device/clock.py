"""A clock on a serial port."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from clockd.astro.sidereal import DAY_US
from clockd.basics.civil import date_text
from clockd.basics.instants import parse_iso
from lastclock.device import drift, ports, selftest, status, sync
from lastclock.device.console import Console, Transport
from lastclock.device.screen import Screen
from lastclock.errors import DeviceError, InputError, LastclockError
from lastclock.iers import earth as iers
from lastclock.inputs import values
from lastclock.mounts import comparison, routes
from lastclock.sky import almanac


class _BoardComputer:
    def __init__(self, console: Console, board: str) -> None:
        self._console = console
        self.name = f"the clock ({board})"

    def quantities_ns(self, day: int) -> dict[str, int]:
        reply = self._console.request(f"calc {date_text(day)}T00:00:00")
        return {key.removesuffix("_ns"): value for key, value in reply.items()}

    def transits(self, day: int) -> list[tuple[int, int]]:
        reply = self._console.request(f"ut {date_text(day)} 00:00:00 kind=mean")
        return [
            (parse_iso(at)[1] * 1000, gsd)
            for at, gsd in zip(reply["ut1"], reply["gsd"], strict=True)
        ]


class Clock:
    """Use `with Clock.open(port) as clock:`. See docs/python.md."""

    def __init__(self, transport: Transport) -> None:
        self._console = Console(transport)
        try:
            version = self._console.greet()
        except BaseException:
            transport.close()
            raise
        self.firmware: str = version["firmware"]
        self.board: str = version["board"]

    @classmethod
    def open(cls, port: str | Path | None = None) -> Self:
        """With no port, $LASTCLOCK_PORT or the one MicroPython board attached; never a generic
        adapter. A busy port is waited for."""
        device = (ports.from_environment() or ports.find()) if port is None else str(port)
        return cls(ports.SerialTransport(device))

    def close(self) -> None:
        self._console.transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def status(self) -> status.Status:
        """If the clock has only just started, this waits the moment that it needs."""
        transport = self._console.transport
        deadline_s = transport.monotonic_s() + 4
        while (reply := self._console.request("status"))["state"] == "starting":
            if transport.monotonic_s() > deadline_s:
                break
            transport.read(0.1)
        return status.from_reply(reply)

    def settings(self) -> dict[str, str]:
        """All but the Wi-Fi password, which cannot be read."""
        return self._console.request("get")

    def _today(self) -> int:
        """The clock's own date, or this computer's if it has none."""
        utc = self._console.request("ping")["utc"]
        return parse_iso(utc)[0] if utc else self._console.transport.utc_us() // DAY_US

    def set(self, **changes: values.Value) -> dict[str, str]:
        """Change all of these or none. Returns them as taken, but for the password."""
        day = self._today() if "dut1" in map(values.name_of, changes) else None
        texts = values.normalise(changes, day=day)
        self._console.request(
            "set " + " ".join(f"{k}={quote(v, safe=':')}" for k, v in texts.items()), 20
        )
        return {name: text for name, text in texts.items() if name != "wifi_password"}

    def set_site_from_gps(self) -> dict[str, str]:
        gps = self.status().gps
        if not gps or gps["longitude_deg"] is None:
            unplaced = "the GPS has no fix, or gives no position; see `lastclock doctor`"
            raise DeviceError(unplaced if gps else "GPS is off; run `lastclock set gps=on`")
        return self.set(longitude=gps["longitude_deg"], latitude=gps["latitude_deg"])

    def sync(self, host_error: str | float | None = None) -> sync.SyncResult:
        """Set the time. `host_error` is how wrong this computer's clock may be, in seconds."""
        return sync.sync(self._console, sync.parse_host_error(host_error))

    def trust(self, source: str) -> None:
        """Settle a dispute in favour of "clock", "gps", "ntp" or "host"."""
        if source not in ("clock", "gps", "ntp", "host"):
            raise InputError(f"trust clock, gps, ntp or host, not {str(source)[:30]!r}")
        self._console.request("trust " + source, 30)

    def load_iers(
        self, file: Path | str | None = None, *, download: bool = False, url: str | None = None
    ) -> iers.TableReport:
        """Load UT1-UTC and the leap seconds."""
        if file and (download or url):
            raise InputError("give either a file or a download, not both")
        data = iers.download(url) if download or url else iers.load(file)
        now, today = self.status(), self._today()
        table, report = data.table(today)
        if now.dut1_source == "table" and not data.first_day <= today <= data.last_day:
            report.warnings.insert(
                0, "it replaced a table that was current; `lastclock iers` loads that again"
            )
        if now.dut1_source == "manual":
            report.warnings.insert(
                0, "a manual dut1 overrides the table until `lastclock set dut1=auto`"
            )
        self._console.request("earth " + json.dumps(table, separators=(",", ":")), 20)
        return report

    def verify(
        self, table: Path | str | None = None, progress: almanac.Progress | None = None
    ) -> almanac.Verification:
        """The board computes every value. `progress` is given the rows done, and their total."""
        return almanac.check(table, _BoardComputer(self._console, self.board), progress)

    def drift(self) -> drift.Drift:
        return drift.from_reply(self._console.request("drift"), self.settings()["rtc"] == "ds3231m")

    @contextmanager
    def lit(self, seconds: int = 600) -> Iterator[None]:
        """Light the face clearly meanwhile, for a builder in a lit room."""
        self._console.request(f"light seconds={seconds:d}")
        try:
            yield
        finally:
            with suppress(LastclockError):  # it falls back by itself
                self._console.request("light seconds=0")

    def selftest(self) -> selftest.SelfTest:
        """Measure the board, in half a minute. It changes nothing, but lights the face."""
        with self.lit(60):
            found = self._console.request("selftest", 90)
        checks = selftest.judge(found, self.status(), self.settings())
        return selftest.SelfTest(all(c.ok for c in checks), self.board, self.firmware, checks)

    def log(self) -> list[str]:
        return list(self._console.request("log")["events"])

    def sync_mount(
        self, *, to: str | Path | None = None, baud: int | None = None, force: bool = False
    ) -> dict[str, Any]:
        """Set the time and site of the mount on the feed, or of the one at `to`: a serial port,
        tcp://HOST:PORT or alpaca://HOST:PORT/DEVICE. `force` does so even if it moves or is
        aligned."""
        return routes.sync(self._console, to, baud, force)

    def check_mount(
        self,
        *,
        to: str | Path | None = None,
        baud: int | None = None,
        tolerance: str | float = comparison.TOLERANCE_S,
    ) -> comparison.MountCheck:
        """Compare its sidereal time and site with the clock's. `tolerance` is in seconds."""
        return routes.check(self._console, to, baud, tolerance)

    def screenshot(self, path: Path | str) -> None:
        """Save what the display shows as a PNG."""
        transport = self._console.transport
        self.status()
        transport.read(0.3)  # a redraw may be waiting for its turn
        reply = self._console.request("screen")
        Screen.from_reply(reply).save_png(path)
