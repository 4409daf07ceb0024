"""Prints the figures of docs/performance.md, each with its target, baseline and origin."""

import os
from pathlib import Path

from bench import accuracy, desktop, pico
from bench.rows import row
from support import emulator, rig

ALL_ON = {"feed": "mount", "gps": "on", "pulse": "on", "ntp": "time.test", "wifi_ssid": "dome"}
PLOT = Path(__file__).parents[2] / "build" / "accuracy.png"


def on_the_desktop():
    ours_s, theirs_s, apart_s = desktop.process_times_s()
    baseline = f"a Skyfield script, {theirs_s * 1e3:.0f} ms; answers {apart_s * 1e3:.3f} ms apart"
    row(
        "lastclock lst, whole process",
        ours_s * 1e3,
        theirs_s * 500,
        "ms",
        "this computer",
        baseline,
    )
    row("Bundle", sum(map(len, rig.built("pico-w").values())), 128_000, "bytes", "file sizes")
    (fuel, allocated), (float_fuel, float_bytes) = desktop.reading_on_wasm()
    baseline = f"two terms in floats, {float_fuel:,.0f} instructions and {float_bytes:.0f} bytes"
    row("One reading", fuel, float_fuel / 5, "instructions", "wasm", baseline)
    row("One reading allocates", int(allocated), 0, "bytes", "wasm")
    row("Allocation in an idle second", desktop.memory_on_wasm()[0], 1024, "bytes", "wasm")
    row("Live heap, all features on", desktop.memory_on_wasm(**ALL_ON)[1], 90_000, "bytes", "wasm")
    late_ms, sent, stock, boot_s = desktop.in_the_simulator()
    origin = "simulated bus time, no CPU time"
    row(
        "Digit's lateness, worst in a busy hour", late_ms, 2, "ms", origin, "on UTC seconds, to 1 s"
    )
    row("Display traffic", sent, 160, "bytes/s", "simulator", f"the stock show(), {stock}")
    row("Power-on to LAST, worst of 20", boot_s, 3, "s", origin)


def on_the_pico(image):
    origin = "emulated Pico"
    boot_s, heap, reading, float_error_s = pico.boot_and_heap(image)
    (us, allocated), (float_us, float_bytes) = reading["ours"], reading["floats"]
    baseline = f"floats, {float_us:.0f} us, {float_bytes:.0f} bytes, {float_error_s:.2f} s wrong"
    row("One reading", us, float_us / 5, "us", origin, baseline)
    row("One reading allocates", int(allocated), 0, "bytes", origin)
    row("Power-on to LAST, edge just missed", boot_s, 3, "s", origin)
    row("Live heap, all features on", heap, 90_000, "bytes", origin)
    row("Allocation in an idle second", pico.idle_bytes(image, "off"), 1024, "bytes", origin)
    digit_ms, nmea_ms = pico.latencies_ms(image)
    row("Digit's lateness, busy", abs(digit_ms).max(), 2, "ms", origin)
    row("NMEA's lateness, busy", abs(nmea_ms).max(), 2, "ms", origin)
    delays_ms = pico.lx200_delays_ms(image)
    row(f"LX200 reply, worst of {len(delays_ms)}, busy", delays_ms.max(), 10, "ms", origin)


def main():
    on_the_desktop()
    errors = accuracy.errors_ms()
    others = ", ".join(f"{name} {ms.max():.3g} ms" for name, ms in list(errors.items())[:-1])
    row("GAST against ERFA, worst", errors["lastclock"].max() * 1e3, 100, "us", "CPython", others)
    PLOT.parent.mkdir(exist_ok=True)
    accuracy.plot(errors, PLOT)
    print(f"The plot is in {PLOT}")
    if image := os.environ.get(emulator.IMAGE_VARIABLE):
        on_the_pico(image)
    else:
        print(f"Set {emulator.IMAGE_VARIABLE} to a stock Pico UF2 for times on an emulated Pico.")


if __name__ == "__main__":
    main()
