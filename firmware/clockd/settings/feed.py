"""The settings of the feed."""

from clockd.settings.kinds import BAUDS, Choice

SETTINGS = (
    Choice("feed", "off nmea lx200 mount text", __debug__ and "[The feed's mode](feeds.md)"),
    Choice("feed_time", "utc ut1", __debug__ and "The time scale of the `nmea` and `lx200` feeds"),
    Choice("feed_baud", BAUDS, __debug__ and "Always 8N1"),
    Choice(
        "mount",
        "none meade autostar2 onstep onstepx astro-physics gemini 10micron"
        " nexstar synscan ioptron zwo teenastro",
        __debug__ and "[The make of mount](feeds.md) that `feed=mount` speaks to",
    ),
    Choice("pulse", "off on", __debug__ and "A pulse on each sidereal second"),
)
