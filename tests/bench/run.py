"""Prints the figures of docs/performance.md, each with its target, baseline and origin."""

import os
from pathlib import Path

import numpy as np

from bench import accuracy, batches, desktop, flash, holdover, memory, pico, serve, ut1
from bench.rows import row
from support import emulator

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
    flash.main()
    (fuel, allocated), (float_fuel, float_bytes) = desktop.reading_on_wasm()
    baseline = f"two terms in floats, {float_fuel:,.0f} instructions and {float_bytes:.0f} bytes"
    row("One reading", fuel, float_fuel / 5, "instructions", "wasm", baseline)
    row("One reading allocates", int(allocated), 0, "bytes", "wasm")
    row("Allocation in an idle second", desktop.memory_on_wasm()[0], 1024, "bytes", "wasm")
    late_ms, sent, stock, boot_s = desktop.in_the_simulator()
    origin = "simulated bus time, no CPU time"
    row(
        "Digit's lateness, worst in a busy hour", late_ms, 2, "ms", origin, "on UTC seconds, to 1 s"
    )
    row("Display traffic", sent, 160, "bytes/s", "simulator", f"the stock show(), {stock}")
    row("Power-on to LAST, worst of 20", boot_s, 3, "s", origin)


def on_the_pico(image):
    origin = "emulated Pico"
    boot_s, reading, float_error_s = pico.boot_and_reading(image)
    (us, allocated), (float_us, float_bytes) = reading["ours"], reading["floats"]
    baseline = f"floats, {float_us:.0f} us, {float_bytes:.0f} bytes, {float_error_s:.2f} s wrong"
    row("One reading", us, float_us / 5, "us", origin, baseline)
    row("One reading allocates", int(allocated), 0, "bytes", origin)
    row("Power-on to LAST, edge just missed", boot_s, 2.5, "s", origin)
    row("Allocation in an idle second", pico.idle_bytes(image, "off"), 1024, "bytes", origin)
    digit_ms, nmea_ms = pico.latencies_ms(image)
    row("Digit's lateness, busy", abs(digit_ms).max(), 2, "ms", origin)
    row("NMEA's lateness, busy", abs(nmea_ms).max(), 2, "ms", origin)
    delays_ms, with_writes_ms = pico.lx200_delays_ms(image)
    aside = "polls that met a flash write, in ms: " + str([round(ms) for ms in with_writes_ms])
    row(f"LX200 reply, worst of {len(delays_ms)}", delays_ms.max(), 10, "ms", origin, aside)


def on_the_pico_w(image):
    origin = "emulated Pico W"
    late_ms, free, block = memory.with_everything(image)
    row("Free with everything on, after every command", free, 50_000, "bytes", origin, least=True)
    row("Largest free block then", block, 8000, "bytes", origin, least=True)
    for syncs in (0, 26):
        free = memory.ntp_in_a_small_heap(image, syncs)
        name = f"Free with NTP in 112,000 bytes, {syncs} syncs"
        row(name, free, 8000, "bytes", origin, least=True)
    row("Digit's lateness, everything busy", late_ms, 2, "ms", origin)


def left_alone():
    row("A fast scenario of a year, hourly", desktop.fast_year_s(), 5, "s", "this computer")
    origin = "100 assumed chips"
    years = [holdover.alone(seed) for seed in range(100)]
    errors_s = [abs(year.errors_s[-1]) for year in years]
    row("Error after a year, median", np.median(errors_s), 1, "s", origin)
    row("The same, 90th percentile", np.percentile(errors_s, 90), 2.5, "s", origin)
    row("Bound after a year, widest", max(y.bounds_s[-1] for y in years), 25, "s", origin)
    row("Valid for, at least", min(y.valid_days() for y in years), 120, "days", origin, least=True)
    row("Error over bound, worst", max(y.worst_share() for y in years), 1, "", origin)
    for variant in holdover.VARIANTS[1:]:
        share = max(holdover.alone(seed, variant).worst_share() for seed in range(40))
        row(f"The same, {variant}", share, 1, "", "40 chips")
    holdover.plot(years, PLOT.with_name("holdover.png"))


def main():
    on_the_desktop()
    serve.main()
    batches.main()
    errors = accuracy.errors_ms()
    others = ", ".join(f"{name} {ms.max():.3g} ms" for name, ms in list(errors.items())[:-1])
    row("GAST against ERFA, worst", errors["lastclock"].max() * 1e3, 100, "us", "CPython", others)
    PLOT.parent.mkdir(exist_ok=True)
    accuracy.plot(errors, PLOT)
    ut1.main(PLOT.with_name("ut1.png"))
    left_alone()
    print(f"The plots are in {PLOT.parent}")
    if image := os.environ.get(emulator.IMAGE_VARIABLE):
        on_the_pico(image)
    else:
        print(f"Set {emulator.IMAGE_VARIABLE} to a stock Pico UF2 for times on an emulated Pico.")
    if image := os.environ.get(emulator.W_IMAGE_VARIABLE):
        on_the_pico_w(image)
    else:
        print(f"Set {emulator.W_IMAGE_VARIABLE} to a stock Pico W UF2 for its memory.")


if __name__ == "__main__":
    main()
