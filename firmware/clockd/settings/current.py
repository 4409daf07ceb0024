"""The settings in force, and their file. Values are stored as typed."""

from clockd.runtime.tasks import FLASH_US, LOAD_US
from clockd.storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.runtime.tasks import Steps
    from clockd.settings.values import Values


def _apply(values: "Values", changes: dict[str, str]) -> "Steps[None]":
    yield LOAD_US
    from clockd.settings import rules

    for name, text in changes.items():
        yield None
        rules.apply(values, {name: text})


class Settings:
    def __init__(self) -> None:
        from clockd.settings import rules

        # The file's JSON: what the user has set, with any keys that a later firmware added.
        self.stored: dict[str, Any] = {}
        self.values = rules.defaults()

        def adopt(stored: "dict[str, Any]", _format: int) -> None:
            rules.apply(self.values, {name: stored[name] for name in stored if name in rules.RULES})
            self.stored = stored

        store.load("settings.json", adopt)

    def dut1_day(self) -> int | None:
        """When the manual dut1 was given, if the date was known."""
        return None if self.values["dut1"] is None else self.stored.get("dut1_day")

    def change(self, changes: dict[str, str], today: int | None) -> "Steps[None]":
        """All or none: nothing changes unless every value is good and the file is saved."""
        values: Values = {}  # type: ignore[typeddict-item]
        yield from _apply(values, changes)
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
        from clockd.settings import rules

        changes = {name: rules.RULES[name].default for name in names}
        rules.apply(self.values, changes)
        try:
            if store.problems.get("settings.json") != "corrupt":
                yield from self.change(changes, None)
        except OSError:
            pass
