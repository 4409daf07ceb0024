"""Every setting by its name."""

from clockd.settings import face, feed, gps, site

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.settings.kinds import Setting
    from clockd.settings.values import Values

RULES: "dict[str, Setting]" = {
    setting.name: setting for room in (site, gps, feed, face) for setting in room.SETTINGS
}


def defaults() -> "Values":
    values: Values = {}  # type: ignore[typeddict-item]
    apply(values, {name: rule.default for name, rule in RULES.items()})
    return values


def apply(values: "Values", texts: dict[str, str]) -> None:
    """All or none. A test holds `Values` to these rules, which a type checker cannot."""
    values.update({name: parse(name, texts[name]) for name in texts})  # type: ignore[typeddict-item]


def parse(name: str, text: str) -> "int | str | None":
    """The value as the firmware uses it: a string, a scaled integer, or None."""
    if name not in RULES:
        raise ValueError("no setting is called " + name[:24])
    return RULES[name].parse(text)
