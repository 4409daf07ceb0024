"""The commands that help, and that stop the clock."""

from clockd.basics.text import parse_fixed
from clockd.console.command import Command
from clockd.drivers import board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Request


def do_help(access: "Access", _: "Request") -> str:
    return board.resource("help.txt")


def do_repl(access: "Access", request: "Request") -> None:
    options = request.options
    seconds = parse_fixed(options.get("seconds", "600"), 0)
    if not 1 <= seconds <= 3600:
        raise ValueError("seconds is from 1 to 3600")
    access.leave_after_s = seconds


def do_reboot(access: "Access", _: "Request") -> None:
    access.leave_after_s = 0


COMMANDS = {
    "help": Command(do_help),
    "repl": Command(do_repl, options="seconds"),
    "reboot": Command(do_reboot),
}
