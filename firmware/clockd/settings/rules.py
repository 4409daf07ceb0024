"""Every setting by its name."""

from clockd.settings import face, feed, gps, site

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.settings.kinds import Setting

RULES: "dict[str, Setting]" = {
    setting.name: setting for room in (site, gps, feed, face) for setting in room.SETTINGS
}


def parse(name: str, text: str) -> "Any":
    """The value as the firmware uses it: a string, a scaled integer, or None."""
    if name not in RULES:
        raise ValueError("no setting is called " + name[:24])
    return RULES[name].parse(text)
