"""Draws docs/pages.png, the same pages as they look from three metres, and docs/leds.png.

Usage: PYTHONPATH=tests python -m bench.pictures docs
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageFilter

from lastclock.device.screen import Screen
from support.rig import Rig

_SCALE = 3
# A 2.42-inch panel's pixel is 0.43 mm, which is half a minute of arc at three metres. An eye that
# is used to the dark is taken to blur by two minutes, full width at half height.
_BLUR_PIXELS = 2 / 0.5 / 2.355


def _pages(scratch: Path, panel: str) -> list[Image.Image]:
    with Rig(scratch / panel, "2027-01-10T04:51:40", panel=panel) as rig:
        rig.ready(panel=panel, utc_offset=-5, dut1="auto").clock.load_iers()
        pictures = []

        def take(**settings):
            rig.clock.set(**settings)
            rig.run(2.5 - float(rig.true_last_s(rig.now_us)) % 1)
            rig.screen().save_png(scratch / "one.png", _SCALE)
            pictures.append(Image.open(scratch / "one.png").copy())

        take(page="last")
        take(page="utc")
        take(page="target", target_ra="8:45:00")
        take(target_ra="19:30:00")
        take(page="health")
        rig.power_cycle(40 * 86400)
        take(page="last")
        take(past_limit="dashes")
        rig.set_rtc(attached=False)
        rig.run(5)
        take(past_limit="marked")
        return pictures


def _leds(scratch: Path, kind: str) -> list[Image.Image]:
    with Rig(scratch / kind, "2027-01-10T04:51:40") as rig:
        rig.set_leds(kind=kind)
        rig.ready(leds=kind)
        pictures = []
        for settings in ({"error_limit": 5}, {"error_limit": "1ms"}, {"past_limit": "dashes"}):
            rig.clock.set(**settings)
            rig.run(12.5 - float(rig.true_last_s(rig.now_us)) % 1)
            Screen(b"", 1, leds=rig.screen().leds).save_png(scratch / "one.png", _SCALE)
            pictures.append(Image.open(scratch / "one.png").copy())
        return pictures


def sheet(draw, variants: list[str], across: int) -> Image.Image:
    with tempfile.TemporaryDirectory() as scratch:
        pictures = [picture for variant in variants for picture in draw(Path(scratch), variant)]
    rows = [pictures[at : at + across] for at in range(0, len(pictures), across)]
    width = pictures[0].width + 8
    height = sum(row[0].height + 8 for row in rows)
    image = Image.new("RGB", (across * width - 8, height - 8), "gray")
    top = 0
    for row in rows:
        for index, picture in enumerate(row):
            image.paste(picture, (index * width, top))
        top += row[0].height + 8
    return image


if __name__ == "__main__":
    leds = sheet(_leds, ["matrix8", "matrix4", "segments"], 3)
    leds.quantize(4).save(Path(sys.argv[1], "leds.png"), optimize=True)
    near = sheet(_pages, ["ssd1306", "ssd1306-32"], 4)
    near.quantize(4).save(Path(sys.argv[1], "pages.png"), optimize=True)
    light = near.point(lambda value: 255 * (value / 255) ** 2.2)  # it is light that blurs
    far = light.filter(ImageFilter.GaussianBlur(_BLUR_PIXELS * _SCALE)).reduce(_SCALE)
    far = far.point(lambda value: 255 * (value / 255) ** (1 / 2.2))
    far.quantize(32).save(Path(sys.argv[1], "pages-far.png"), optimize=True)
