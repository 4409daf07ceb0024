"""The settings of the GPS receiver."""

from clockd.settings.kinds import BAUDS, Choice

SETTINGS = (
    Choice("gps", "off on", __debug__ and "[Use a GPS receiver](gps.md)"),
    Choice("gps_baud", BAUDS, __debug__ and "The receiver's baud rate"),
    Choice(
        "gps_edge", "auto rising falling", __debug__ and "The pulse's edge that marks the second"
    ),
)
