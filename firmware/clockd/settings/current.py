"""The settings in force, and their file. Values are stored as typed."""

from clockd.runtime.memory import borrow
from clockd.runtime.tasks import FLASH_US, LOAD_US
from clockd.storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.runtime.tasks import Steps

_RULES = "clockd.settings.rules"


class Settings:
    def __init__(self) -> None:
        # Only what the user has set, with any keys that a later firmware added.
        self.stored: dict[str, Any] = {}
        rules = borrow(_RULES).RULES
        self.values: dict[str, Any] = {
            name: rule.parse(rule.default) for name, rule in rules.items()
        }

        def adopt(stored: "dict[str, Any]", _format: int) -> None:
            known = {name: rules[name].parse(stored[name]) for name in stored if name in rules}
            self.values.update(known)
            self.stored = stored

        store.load("settings.json", adopt)

    def dut1_day(self) -> int | None:
        """When the manual dut1 was given, if the date was known."""
        return None if self.values["dut1"] is None else self.stored.get("dut1_day")

    def change(self, changes: dict[str, str], today: int | None) -> "Steps[None]":
        """All or none: nothing changes unless every value is good and the file is saved."""
        yield LOAD_US
        parse = borrow(_RULES).parse
        values = {}
        for name, text in changes.items():
            yield None
            values[name] = parse(name, text)
        parse = None  # the save needs the RAM
        yield FLASH_US
        stored = self.stored.copy()
        stored.update(changes)
        if "dut1" in changes:
            stored["dut1_day"] = today
        if stored != self.stored or "settings.json" in store.problems:
            store.save("settings.json", stored)
        self.stored = stored
        self.values.update(values)

    def reset(self, names: tuple[str, ...]) -> "Steps[None]":
        """Back to the defaults, even if that cannot be saved."""
        yield LOAD_US
        rules = borrow(_RULES).RULES
        changes = {name: rules[name].default for name in names}
        self.values.update({name: rules[name].parse(changes[name]) for name in names})
        try:
            if store.problems.get("settings.json") != "corrupt":
                yield from self.change(changes, None)
        except OSError:
            pass
