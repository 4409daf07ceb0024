"""Generated worlds, each with at most one witness wrong, and what a clock must do in them.

A world is a scenario, so one that fails can be played again with `lastclock sim --scenario`.
"""

import json
import random
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from lastclock.sim import player, scenario
from support.fast_site import FastSite

# Receivers that are all telling the truth: their habits, the baud rate, and if the pulse is usable.
RECEIVERS = {
    "plain": ({}, 9600, True),
    "RMC after the next pulse": ({"delay_us": 300_000, "gsv_first": 11}, 9600, True),
    "RMC at the top of the second": ({"delay_us": 905_000, "wander_us": 70_000}, 9600, True),
    "low pulse": ({"pulse_low": True}, 9600, True),
    "long low pulse": (
        {"pulse_low": True, "pulse_width_us": 200_000, "delay_us": 50_000},
        9600,
        True,
    ),
    "narrow pulse": ({"pulse_width_us": 20}, 4800, True),
    "ten fixes a second": (
        {"fixes_hz": 10, "tag_us": 90_000, "delay_us": 5000, "wander_us": 5000},
        115200,
        True,
    ),
    "sparse": ({"rmc_every_s": 5}, 9600, True),
    "patchy": ({"void_every_s": 37}, 9600, True),
    "five pulses a second": ({"fixes_hz": 5, "pulses_hz": 5, "wander_us": 5000}, 19200, False),
    "square wave": ({"pulse_width_us": 500_000, "pulse_low": True}, 9600, False),
    "no pulse": ({"pps": False, "wander_us": 300_000}, 9600, False),
    "late, with no pulse": ({"pps": False, "delay_us": 1_150_000}, 9600, False),
    "buffered": ({"pps": False, "tag_us": 408_000, "delay_us": 780_000}, 9600, False),
}
_HEARD_S = 75  # a minute, after the source has had time to start
_DUT1_S = 0.0045  # the allowance for a dut1 that was typed today
_RIGHTLY_REFUSED = re.compile("sync failed: .*not synchronised")
_NTP = {"ntp": "time.test", "wifi_ssid": "dome"}


@dataclass
class World:
    seed: int
    wrong: str  # which witness, or ""
    receiver: str  # or ""
    events: list = field(default_factory=list)
    demands: list = field(default_factory=list)  # for each look: must hold; and be this tight

    def text(self):
        header = {"start": "2027-01-10T03:00:00Z", "board": ("pico-w", "esp32")[self.seed % 7 == 0]}
        events = sorted(self.events, key=lambda event: event["at"])
        return "\n".join(map(json.dumps, [header, *events]))


def _fault(chance, wrong, pulsed):
    """The event's contents, and how many seconds it is out."""
    size_s = chance.choice([0.05, 0.3, 1, 2, 3.7, 30]) * chance.choice([-1, 1])
    if wrong == "host":
        return {"error_s": size_s, "synchronised": chance.random() < 0.7}, abs(size_s)
    if wrong == "ntp":
        return {"error_us": round(size_s * 1e6)}, abs(size_s)
    if wrong == "gps" and pulsed and abs(size_s) == 0.05:
        return {"pulse_late_us": 15_000}, 0.015
    if wrong == "gps":
        error_s = chance.choice([-30, -3, -1, 1, 2, 3, 15])
        return {"error_s": error_s}, abs(error_s) - 1.3 * (not pulsed)
    return {"ppm": chance.uniform(400, 3000) * chance.choice([-1, 1])}, 0


def generate(seed, whole=False):
    """Only the fast board can afford days with the power on."""
    chance = random.Random(seed)
    present = chance.choice(
        [("host",), ("gps",), ("ntp",), ("host", "ntp")]
        + [("host", "gps"), ("gps", "ntp"), ("host", "gps", "ntp")] * 2
    )
    wrong = chance.choice(["", "", "rtc", *present, *present])
    world = World(seed, wrong, chance.choice(list(RECEIVERS)) if "gps" in present else "")
    habits, baud, pulsed = RECEIVERS[world.receiver or "plain"]
    ublox = chance.random() < 0.85
    fault, size_s = _fault(chance, wrong, pulsed)
    delays = {name: chance.choice([1000, 4000, 30_000]) for name in ("out_us", "back_us")}
    # How far out a wrong source could be without contradicting each right one.
    blur_s = {"gps": 0.002 if pulsed else 1.7, "ntp": sum(delays.values()) / 1e6 + 0.03}
    doubt_s = {"gps": 0.002 if pulsed else 0.95, "ntp": sum(delays.values()) / 2e6, "host": 0.05}

    def add(at_s, **event):
        world.events.append({"at": at_s} | event)

    add(0, cpu={"ppm": chance.randint(-60, 60)}, rtc={"ppm": chance.uniform(-1.4, 1.4)})
    add(0, rtc={"ppm_per_degree": chance.uniform(-0.02, 0.02)})
    settings = {"longitude": 0, "error_limit": 900, "gps": "gps" in present, "gps_baud": baud}
    add(3, set=settings | (_NTP if "ntp" in present else {}))
    at_s, synced_s, episodes = 6, None, chance.randint(1, 3)
    first_wrong = chance.randrange(episodes) if wrong else episodes
    for episode in range(episodes):
        faulty = episode >= first_wrong
        live = [name for name in ("gps", "ntp") if name in present and chance.random() < 0.9]
        add(at_s, rtc={"celsius": chance.uniform(-15, 35)}, set={"dut1": 0})
        if faulty and wrong == "rtc":
            add(at_s, rtc=fault)
        if "gps" in live:
            add(
                at_s,
                receiver=habits | {"ublox": ublox} | (fault if faulty and wrong == "gps" else {}),
            )
        if "ntp" in live:
            add(at_s, network=delays | (fault if faulty and wrong == "ntp" else {}))
        sync_s = None
        if "host" in present and (episode == 0 or chance.random() < 0.6):
            sync_s, within_s = at_s + chance.choice([1, 1, 50]), chance.choice([0.002, 0.02])
            honest = {"error_s": chance.uniform(-within_s, within_s), "within_s": within_s}
            add(sync_s, sync=honest | (fault if faulty and wrong == "host" else {}))
        length_s = 860 if "gps" in live and not ublox and episode == 0 else 110
        for look_s in (at_s + 30, at_s + _HEARD_S, at_s + length_s - 15, at_s + length_s):
            synced_s = sync_s if sync_s and sync_s < look_s else synced_s
            right = {name: blur_s[name] for name in live if look_s - at_s >= _HEARD_S}
            if synced_s:
                right["host"] = 0.05 + 2 * 8e-6 * (look_s - synced_s)
            right.pop(wrong, None)
            if wrong == "rtc":  # its witness is the CPU's crystal, which starts anew at a sync
                holds = not faulty or look_s - max(at_s, (synced_s or 0) - 15) >= _HEARD_S
            else:
                holds = not faulty or any(b + 2 * doubt_s[wrong] < size_s for b in right.values())
            tight_s = None
            if not wrong and look_s == at_s + length_s:
                known = {"host": right.get("host"), "ntp": blur_s["ntp"] * ("ntp" in live)}
                trusted = "gps" in live and (ublox or not episode)
                known["gps"] = (doubt_s["gps"] + 0.002 + _DUT1_S) * trusted
                tight_s = min(filter(None, known.values()), default=None)
            add(look_s, look=True)
            world.demands.append((holds, tight_s))
        at_s += length_s + 8
        add(at_s, receiver={"attached": False}, network={"in_range": False})
        gap_s = chance.choice([3, 3600, 86400, 10 * 86400])
        if faulty and wrong == "rtc":
            gap_s = min(gap_s, 3600)
        add(at_s + (0 if whole or chance.random() < 0.5 else gap_s - 1), power=False)
        add(at_s + gap_s, power=True)
        at_s += gap_s + 4
    return world


def violations(world, whole=False):
    """Each look at which the bound was false, or was wide in a healthy world."""
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
        file.write(world.text())
        file.flush()
        script = scenario.load(Path(file.name))
    found = []
    looks = player.play(script, found.append, None if whole else FastSite(script.start_us))
    for (holds, tight_s), look in zip(world.demands, looks, strict=True):
        status, fast_ms = look["status"] or {"valid": False}, look["fast_ms"]
        bound_ms = status["error_bound_ms"] if status["valid"] else None
        if holds and status["valid"] and abs(fast_ms) > bound_ms:
            found.append(f"at {look['at']} s it is {fast_ms} ms fast, with a bound of {bound_ms}")
        if tight_s and not (status["valid"] and bound_ms <= tight_s * 1002.74):
            found.append(f"at {look['at']} s the bound is {bound_ms} ms, not {tight_s} s")
    return [line for line in found if not _RIGHTLY_REFUSED.search(line)]
