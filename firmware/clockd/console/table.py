"""Finds a console command and runs it. Each group of commands is loaded when first given."""

from clockd.console.command import Request
from clockd.console.lines import unquote
from clockd.runtime import memory
from clockd.runtime.tasks import LOAD_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Command, Reply
    from clockd.runtime.tasks import Steps

_STATUS = "status ping version log"
_SETTINGS = "get set"
_TIME = "time trust earth drift"
_ALMANAC = "calc ut"
_DISPLAY = "screen light"
_BOARD = "help repl reboot"
_GROUPS = (_STATUS, _SETTINGS, _TIME, _ALMANAC, _DISPLAY, _BOARD, "mount", "selftest")


def _load(group: str) -> "dict[str, Command]":
    if group == _STATUS:
        from clockd.console.status import COMMANDS
    elif group == _SETTINGS:
        from clockd.console.configure import COMMANDS
    elif group == _TIME:
        from clockd.console.timekeeping import COMMANDS
    elif group == _ALMANAC:
        from clockd.console.almanac import COMMANDS
    elif group == _DISPLAY:
        from clockd.console.display import COMMANDS
    elif group == _BOARD:
        from clockd.console.board import COMMANDS
    elif group == "mount":
        from clockd.console.mount import COMMANDS
    else:
        from clockd.console.selftest import COMMANDS
    return COMMANDS


def _read(name: str, command: "Command", words: list[str]) -> "Steps[Request]":
    options = {}
    for word in words[command.arguments :]:
        pair = word.split("=", 1)
        if len(pair) < 2 or pair[0] in options:
            raise ValueError("expected KEY=VALUE, each key once: try help")
        if command.options != "*" and pair[0] not in command.options.split():
            raise ValueError("%s has no option %s" % (name, pair[0][:24]))
        options[pair[0]] = unquote(pair[1])
        yield None
    if len(words) < command.arguments:
        raise ValueError("too few arguments: try help")
    return Request(words[: command.arguments], options)


class Commands:
    def __init__(self, access: "Access") -> None:
        self.access = access
        self._loaded: dict[str, int] = {}  # `memory.forgets` as each group was loaded

    def preload(self) -> None:
        """Computers ask for the status all night, and a load would hold up the feed."""
        if memory.has_room():
            _load(_STATUS)
            self._loaded[_STATUS] = memory.forgets

    def run(self, words: list[str], heard_ticks: int) -> "Steps[Reply]":
        name = words.pop(0).lower()
        for group in _GROUPS:
            if name in group and name in group.split():
                break
        else:
            raise ValueError("unknown command: try help")
        self.access.heard_ticks = heard_ticks
        if self._loaded.get(group) != memory.forgets:
            yield LOAD_US
        command = _load(group)[name]
        self._loaded[group] = memory.forgets
        yield None
        reply = command.run(self.access, (yield from _read(name, command, words)))
        if reply is None or isinstance(reply, (dict, list, str)):
            return reply
        return (yield from reply)

    def after_reply(self) -> None:
        memory.count_reply()
        self.access.leave_s = self.access.leave_after_s
