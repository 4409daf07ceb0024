"""The kinds of setting. Each knows its default and its limits, and reads its own text.

Give the help as `__debug__ and "..."`: the bundle's compiler then leaves it off the board.
"""

from clockd.basics.text import parse_fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    pass

BAUDS = "9600 1200 2400 4800 19200 38400 57600 115200 230400"


class Setting:
    def __init__(self, name: str, default: str, help: str | bool) -> None:
        self.name, self.default, self.help = name, default, help

    def parse(self, text: str) -> "int | str | None":
        """The value as the firmware uses it. ValueError says what would be accepted."""
        raise NotImplementedError


class Choice(Setting):
    """One of some words, of which the first is the default."""

    def __init__(self, name: str, words: str, help: str | bool) -> None:
        self._words = words
        super().__init__(name, words.split()[0], help)

    @property
    def words(self) -> list[str]:
        return self._words.split()

    def parse(self, text: str) -> str:
        if text not in self.words:
            raise ValueError("%s is one of: %s" % (self.name, self._words))
        return text


class Number(Setting):
    """A decimal, held as an integer times 10**places. A word for a default reads as None."""

    def __init__(
        self, name: str, default: str, lowest: str, highest: str, help: str | bool, places: int = 0
    ) -> None:
        super().__init__(name, default, help)
        self.lowest, self.highest, self.places = lowest, highest, places
        self.word = default if default.isalpha() else None

    def parse(self, text: str) -> int | None:
        if text == self.word:
            return None
        places = self.places
        try:
            value = parse_fixed(text, places)
            if parse_fixed(self.lowest, places) <= value <= parse_fixed(self.highest, places):
                return value
        except ValueError:
            pass
        either = self.word + " or " if self.word else ""
        raise ValueError(
            "%s is %sa number from %s to %s" % (self.name, either, self.lowest, self.highest)
        )


class Text(Setting):
    def __init__(self, name: str, most_bytes: int, help: str | bool) -> None:
        super().__init__(name, "", help)
        self.most_bytes = most_bytes

    def parse(self, text: str) -> str:
        if len(text.encode()) > self.most_bytes or (text and min(text) < " "):
            raise ValueError(
                "%s takes up to %d bytes of printable text" % (self.name, self.most_bytes)
            )
        return text
