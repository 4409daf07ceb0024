"""Draws docs/pages.png, and the same pages as they look from three metres.

Usage: PYTHONPATH=tests python -m bench.pictures docs
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageFilter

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


def sheet(panels: list[str]) -> Image.Image:
    with tempfile.TemporaryDirectory() as scratch:
        pictures = [picture for panel in panels for picture in _pages(Path(scratch), panel)]
    rows = [pictures[at : at + 4] for at in range(0, len(pictures), 4)]
    width = pictures[0].width + 8
    image = Image.new("RGB", (4 * width - 8, sum(row[0].height + 8 for row in rows) - 8), "gray")
    top = 0
    for row in rows:
        for index, picture in enumerate(row):
            image.paste(picture, (index * width, top))
        top += row[0].height + 8
    return image


if __name__ == "__main__":
    near = sheet(["ssd1306", "ssd1306-32"])
    near.quantize(4).save(Path(sys.argv[1], "pages.png"), optimize=True)
    light = near.point(lambda value: 255 * (value / 255) ** 2.2)  # it is light that blurs
    far = light.filter(ImageFilter.GaussianBlur(_BLUR_PIXELS * _SCALE)).reduce(_SCALE)
    far = far.point(lambda value: 255 * (value / 255) ** (1 / 2.2))
    far.quantize(32).save(Path(sys.argv[1], "pages-far.png"), optimize=True)
