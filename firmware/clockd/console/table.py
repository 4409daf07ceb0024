"""The console's commands. Their code is loaded when one is given, and dropped soon after.

`do_NAME(access, *arguments, options)` raises ValueError for bad input and OSError for a fault.
It returns the reply, or is a generator of steps that does.
"""

from clockd.console.lines import unquote
from clockd.runtime.memory import borrow
from clockd.runtime.tasks import LOAD_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.console.access import Access
    from clockd.runtime.tasks import Steps

# Each command's module, its number of plain arguments, and the KEY=VALUE options that it takes.
# As text, it takes a quarter of the RAM.
_FORMS = """
help board 0
version status 0
status status 0
ping status 0
log status 0
get configure 0
set configure 0 *
time timekeeping 1 at within source
trust timekeeping 1
earth timekeeping 1
drift timekeeping 0
calc almanac 1 longitude
ut almanac 2 longitude kind
mount mount 1 force
screen display 0
light display 0 seconds
selftest selftest 0
repl board 0 seconds
reboot board 0
"""


class Commands:
    def __init__(self, access: "Access") -> None:
        self.access = access
        self.rest()

    def rest(self) -> None:
        self._loaded, self._module = "", None

    def run(self, words: list[str], heard_ticks: int) -> "Steps[Any]":
        name = words.pop(0).lower()
        at = _FORMS.find("\n%s " % name)
        if at < 0:
            raise ValueError("unknown command: try help")
        form = _FORMS[at : _FORMS.find("\n", at + 1)].split()
        module, count, allowed = form[1], int(form[2]), form[3:]
        options = {}
        for word in words[count:]:
            pair = word.split("=", 1)
            if len(pair) < 2 or pair[0] in options:
                raise ValueError("expected KEY=VALUE, each key once: try help")
            if pair[0] not in allowed and "*" not in allowed:
                raise ValueError("%s has no option %s" % (name, pair[0][:24]))
            options[pair[0]] = unquote(pair[1])
            yield None
        if len(words) < count:
            raise ValueError("too few arguments: try help")
        self.access.heard_ticks = heard_ticks
        if module != self._loaded:
            self.rest()
            yield LOAD_US
            self._loaded, self._module = module, borrow("clockd.console." + module)
            yield None
        result = getattr(self._module, "do_" + name)(self.access, *(words[:count] + [options]))
        if hasattr(result, "send"):
            result = yield from result
        return {} if result is None else result

    def after_reply(self) -> None:
        self.access.leave_s = self.access.leave_after_s
