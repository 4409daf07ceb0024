"""The settings of the face."""

from clockd.settings.kinds import Choice, Number

SETTINGS = (
    Choice(
        "page",
        "last utc target health",
        __debug__ and "[The page](face.md), to which the button's choice returns",
    ),
    Choice(
        "sidereal",
        "apparent mean",
        __debug__ and "For the `last` page only; feeds and status stay apparent",
    ),
    Choice(
        "past_limit",
        "marked dashes",
        __debug__ and "What the face shows [past `error_limit`](face.md#past-the-limit)",
    ),
    Number(
        "target_ra",
        "none",
        "0",
        "24",
        __debug__ and "Right ascension of date, in hours. `lastclock target` works it out",
        places=6,
    ),
    Number(
        "brightness",
        "auto",
        "0",
        "255",
        __debug__ and "A fixed level, or by the Sun. `dark` is 0",
    ),
    Number("day_brightness", "128", "1", "255", __debug__ and "The level with the Sun up"),
    Number("night_brightness", "1", "0", "255", __debug__ and "The level after dusk"),
    Choice("deep_dim", "off on", __debug__ and "[Dimmer, on panels that can](face.md#brightness)"),
    Choice(
        "panel",
        "ssd1306 ssd1306-32 sh1106 ssd1309",
        __debug__ and "The OLED. Its address, 0x3C or 0x3D, is found by itself",
    ),
    Choice("flip", "off on", __debug__ and "Turns the picture upside down"),
    Choice("leds", "off matrix8 matrix4 segments", __debug__ and "[Large LED digits](leds.md)"),
    Choice("led_turn", "0 90 180 270", __debug__ and "Turns each matrix's picture clockwise"),
    Choice("led_mirror", "off on", __debug__ and "Then mirrors it"),
    Choice("led_input", "right left", __debug__ and "The end of the LEDs at which DIN enters"),
)
