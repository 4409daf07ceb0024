"""What `serve` does to a clock, in virtual time."""

import json
import re
from itertools import pairwise
from pathlib import Path

import astropy_iers_data
import pytest

from lastclock import LinkError
from lastclock.device import hostclock, ports
from lastclock.device.hostclock import inspect
from lastclock.iers import earth as iers
from lastclock.serve import downloads, duties, reports
from support import mounts, truth
from support.live import web_server
from support.served import NTP, Served

STA_UNSYNC = 0x40


def test_it_syncs_once_a_day_and_a_restart_of_either_changes_nothing(rig):
    rig.clock.set(longitude=rig.longitude)
    rig.set_rtc(ppm=1.5)
    said = Served(rig).visit(3)
    assert said.count("Synced the clock: it had no time") == said.count("Loaded UT1") == 1
    rig.power_cycle(23 * 3600)
    served = Served(rig)
    assert "Synced" not in served.visit(3) and "Loaded" not in str(served.lines)
    rig.power_cycle(3600)
    (line,) = [line for line in served.visit(3).splitlines() if line.startswith("Synced")]
    assert float(line.split()[-3]) == pytest.approx(1.5 * 86.4, abs=3)
    assert served.report()["sync_age_s"] < 20


@pytest.mark.parametrize("synchronised", [False, None])
def test_it_waits_for_the_computer_to_be_synchronised(rig, computer, synchronised):
    computer(synchronised)
    served = Served(rig)
    assert served.visit(3).count("not being synced: this computer") == 1
    assert served.report()["utc"] is None
    assert "serve --host-error" in str(served.report(reports.page)["findings"])
    computer(True)
    assert "Synced" in served.visit(21)


def test_an_offline_computer_sets_a_clock_on_its_owners_word_but_never_spoils_one(rig, computer):
    computer(False)
    rig.clock.set(longitude=rig.longitude)
    rig.transport.error_us = 700_000
    served = Served(rig, host_error_s=1)
    assert "Synced the clock: it had no time" in served.visit(2)
    assert 1000 <= served.report()["error_bound_ms"] < 1300 and served.report()["valid"]
    rig.power_cycle(2 * 86400)
    assert "no better than the clock's" in served.visit(2)
    rig.transport.error_us = -6 * 86400 * 10**6  # it has started with the date on which it stopped
    said = served.visit(3)
    assert said.count("has no network time, and is 5184") == 1 and "Synced" not in said
    rig.transport.error_us = 0
    rig.power_cycle(30 * 86400)
    assert "Synced" in served.visit(2)


def test_a_computer_that_is_less_sure_than_the_clock_waits_its_turn(ready, computer):
    computer(True, error_s=3)  # as Windows can be
    ready.power_cycle(86400)
    served = Served(ready)
    assert "no better than the clock's" in served.visit(2)
    assert served.report()["error_bound_ms"] < 1000
    ready.power_cycle(30 * 86400)
    assert "Synced" in served.visit(2)


@pytest.mark.parametrize("source", ["gps", "ntp"])
def test_a_better_live_source_is_left_alone(rig, monkeypatch, source):
    monkeypatch.setattr(duties, "SYNC_EVERY_S", 0)
    rig.set_receiver(ublox=True)
    rig.clock.set(longitude=rig.longitude, **(NTP if source == "ntp" else {"gps": "on"}))
    rig.run(40)
    served = Served(rig)
    assert f"Not syncing: the clock has {source.upper()}" in served.visit(2)
    assert served.report()["source"] == source
    everything = json.dumps([served.report(), served.report(reports.page), served.lines])
    assert "NetOfTheDome" not in everything and "OpenSesame" not in everything
    rig.set_receiver(attached=False)
    rig.set_network(answers=False)
    rig.power_cycle(1300)
    assert "Synced" in served.visit()


def test_a_gps_with_no_pulse_is_not_better(rig):
    rig.set_receiver(ublox=True, pps=False)
    rig.clock.set(longitude=rig.longitude, gps="on")
    rig.run(40)
    assert rig.clock.status().source == "gps"
    assert Served(rig).visit(3).count("Synced") == 1
    status = rig.clock.status()
    assert status.error_bound_ms - status.dut1_within_s * 1000 < 20


def test_a_dispute_is_shown_and_never_synced_away(rig, monkeypatch):
    monkeypatch.setattr(duties, "SYNC_EVERY_S", 0)
    rig.set_network(error_us=3_000_000)
    rig.ready(**NTP).run(60)
    rig.set_network(answers=False)
    rig.power_cycle(1300)  # a sync would now end it, since the server has fallen silent
    served = Served(rig)
    assert "Not syncing: NTP disputes the time" in served.visit(2)
    assert served.report()["dispute"]["source"] == "ntp"
    assert "lastclock trust" in str(served.report(reports.page)["findings"])


def test_a_computer_that_the_owner_overruled_is_not_obeyed_again(rig, monkeypatch):
    monkeypatch.setattr(duties, "SYNC_EVERY_S", 0)
    rig.transport.error_us = 3_000_000
    rig.ready(**NTP).run(60)
    rig.clock.trust("ntp")
    rig.set_network(answers=False)
    rig.power_cycle(1300)
    assert "Synced" not in Served(rig).visit(2)
    assert abs(rig.error_ms()[0]) < 10


def test_a_sync_that_contradicts_the_bound_is_a_fault(ready):
    ready.power_cycle(86400)
    ready.transport.error_us = -7_000_000
    served = Served(ready)
    assert "outside the clock's bound" in served.visit()
    faults = [one["problem"] for one in served.report(reports.page)["findings"] if one["fault"]]
    assert any("outside its bound" in problem for problem in faults)


def test_the_time_is_the_clocks_between_visits_and_through_a_leap_second(make_rig, computer):
    rig = make_rig("2016-12-31T23:59:40")
    rig.leap(truth.us_of("2017-01-01T00:00:00") // 10**6, 1)
    rig.ready()
    computer(False)
    rig.transport.error_us = 3_600_000_000
    served = Served(rig)
    served.visit()
    rig.run(max(0, (truth.us_of("2016-12-31T23:59:55") - rig.now_us) / 1e6))
    served.caretaker.visit()
    rig.run((truth.us_of("2017-01-01T00:00:00.5") - rig.now_us) / 1e6)
    assert served.report()["utc"][:19] == "2016-12-31T23:59:60"
    assert float(served.report()["utc"][17:].rstrip("Z")) == pytest.approx(60.5, abs=0.004)
    rig.run(1)
    assert served.report()["utc"][:19] == "2017-01-01T00:00:00"


def test_last_is_right_until_it_is_too_old_to_give(ready):
    served = Served(ready)
    served.visit()
    served.trouble = ports.Busy("busy")
    for _ in range(4):
        ready.run(1.5)
        served.visit()
        assert (
            abs(truth.wrapped(served.report()["last_s"] - ready.true_last_s(ready.now_us))) < 3e-3
        )
    ready.run(1.5)
    assert served.report().keys() == vars(ready.clock.status()).keys()
    assert (served.report()["valid"], served.report()["last"]) == (False, None)
    assert served.report(reports.page) == {"absence": "another program has the clock's port"}


def test_its_visits_never_delay_a_digit(ready):
    served = Served(ready)
    served.visit(2)
    ready.run(3)
    ready.seen()
    served.visit(25)
    ticks = ready.seen()
    late_s = [truth.wrapped(ready.true_last_s(at_us) - second) for at_us, second in ticks]
    assert len(ticks) >= 75 and max(map(abs, late_s)) < 0.002


def test_a_computer_that_slept_gives_no_time(ready):
    served = Served(ready)
    served.visit()
    ready.transport.error_us += 5_000_000
    assert served.report()["state"] == "unreachable"


def test_unplugging_silence_and_nonsense_are_each_logged_once_and_outlived(ready, monkeypatch):
    served = Served(ready)
    served.visit()
    served.trouble = LinkError("no clock is attached")
    assert served.visit(3) == "No clock: no clock is attached"
    assert served.report()["state"] == "unreachable"
    served.trouble = None
    ready.cut_power(20)
    assert served.visit(3).count("no clock answers") == 1
    ready.run(10)
    with monkeypatch.context() as patch:
        patch.setattr("lastclock.device.status.parse_hms_us", int)
        assert "unreadable" in served.visit()
    assert "Found the clock" in served.visit() and served.report()["valid"]


def test_a_fault_has_its_remedy_and_a_mount_its_offset(ready):
    mount = mounts.wire(ready, mounts.OnStepX)
    ready.clock.sync_mount()
    served = Served(ready)
    served.visit(3)
    assert "±" in dict(served.report(reports.page)["rows"])["Mount"]
    mount.baud = 0  # it hears nothing
    served.visit(4)
    assert json.dumps(served.report(reports.page)).count("no reply") == 1
    ready.set_rtc(attached=False)
    assert "NOT valid\nFault: the RTC does not answer" in served.visit(4)
    page = served.report(reports.page)
    assert page["last_s"] is None and "SDA" in page["findings"][0]["remedy"]


def test_old_ut1_data_and_old_firmware_are_shown_and_logged_once(ready, computer, monkeypatch):
    monkeypatch.setattr("lastclock.device.versions.outdated", lambda _: "the firmware is older")
    ready.clock.set(dut1="auto")
    ready.clock.load_iers()
    ready.power_cycle(1200 * 86400)
    ready.clock.sync(host_error=0)
    ut1_s = ready.clock.status().dut1_within_s
    ready.clock.set(error_limit=round(ut1_s + 0.3, 1))
    computer(True, error_s=ut1_s / 2)  # better than UT1 is known by now, but not than UTC
    served = Served(ready)
    served.visit(2)
    ready.power_cycle(86400)
    served.visit(2)
    page, said = served.report(reports.page), str(served.lines)
    for words in ("old UT1 data will take the bound past", "the firmware is older"):
        assert str(page["findings"]).count(words) == said.count(words) == 1
    assert page["valid"] and "Synced" not in said


def test_chrony_without_rtcsync_is_good_enough(rig, monkeypatch):
    kernel = hostclock._Timex(maxerror=21_000, esterror=400, status=STA_UNSYNC)
    monkeypatch.setattr(hostclock, "inspect", inspect)
    monkeypatch.setattr(hostclock, "_read_kernel", lambda: kernel)
    monkeypatch.setattr(hostclock, "_output", lambda *_: b"")
    served = Served(rig)
    assert "Synced" in served.visit() and served.report()["source"] == "host"


def test_the_page_follows_the_target_and_plots_only_what_is_known(ready):
    served = Served(ready)
    served.visit()
    ready.clock.set(target_ra="5:35:17")
    served.visit(4)
    page = served.report(reports.page)
    assert page["target_ra_s"] == pytest.approx(5 * 3600 + 35 * 60 + 17, abs=0.01)
    assert page["plots"] == [] and "<text" not in served.caretaker.knowledge.drift_svg
    ready.set_rtc(ppm=0.852)
    for _ in range(3):
        ready.power_cycle(2 * 86400)
        served.visit()
    plots = served.caretaker.knowledge.plots
    assert len(served.report(reports.page)["plots"]) == len(plots) == 3
    for svg in plots.values():
        upright = [float(tick) for tick in re.findall(r'"end">([^<]*)<', svg)]
        (step,) = {round(high - low, 9) for low, high in pairwise(upright)}
        assert 0 in upright and f"{step:e}"[:4] in ("1.00", "2.00", "2.50", "5.00")


def test_newer_data_are_loaded_and_older_never(ready, tmp_path, monkeypatch):
    whole = Path(astropy_iers_data.IERS_A_FILE).read_text().splitlines(keepends=True)
    last_measured = max(n for n, line in enumerate(whole) if line[57:58] == "I")
    newer = whole[last_measured - 40 :]
    older = [line[:57] + "P" + line[58:] if n > 10 else line for n, line in enumerate(newer[:300])]
    (tmp_path / "older").write_text("".join(older))
    monkeypatch.setattr(astropy_iers_data, "IERS_A_FILE", str(tmp_path / "older"))
    served = Served(ready)
    assert served.visit(2).count("Loaded UT1") == 1
    ends = served.report()["dut1_ends"]
    with web_server(b"<html>") as url:
        assert downloads.renew(url, served.lines.append) < 86400
    assert served.lines[-1].startswith("Could not download")
    with web_server("".join(newer).encode()) as url:
        downloads.renew(url, served.lines.append)
    assert served.lines[-1].startswith("Downloaded UT1 data, measured until")
    ready.power_cycle(600)
    assert served.visit(2).count("Loaded UT1 data from the last download") == 1
    assert served.report()["dut1_ends"] > ends
    iers._downloaded_path().unlink()
    assert "Loaded" not in Served(ready).visit(2)
