"""The settings' declarations in words, for `set --help` and for the manual."""

import re

from clockd.settings.kinds import Choice, Number, Setting, Text
from clockd.settings.rules import RULES

_INTRO = """# Settings

<!-- Written from firmware/clockd/settings; run `make generated`. -->

*This page is reference.* Change a setting with a command such as `lastclock set flip=on`. It takes
effect at once, and survives upgrades.

| Setting | Default | Values | Meaning |
|---|---|---|---|
"""


def _values(rule: Setting) -> str:
    if isinstance(rule, Choice):
        return ", ".join(f"`{word}`" for word in rule.words)
    if isinstance(rule, Number):
        return f"{rule.lowest} to {rule.highest}" + (f", or `{rule.word}`" if rule.word else "")
    assert isinstance(rule, Text)
    return f"Up to {rule.most_bytes} bytes"


def _default(rule: Setting) -> str:
    return f"`{rule.default}`" if rule.default else "empty"


def manual_page() -> str:
    return _INTRO + "".join(
        f"| `{rule.name}` | {_default(rule)} | {_values(rule)} | {rule.help} |\n"
        for rule in RULES.values()
    )


def rows() -> list[tuple[str, str]]:
    """Each name, and its help without the manual's links and markup."""
    texts = {r.name: f"{r.help}. {_values(r)} [default: {_default(r)}]" for r in RULES.values()}
    return [
        (name, re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).replace("`", ""))
        for name, text in texts.items()
    ]
