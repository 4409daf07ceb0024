"""The commands that help, and that stop the clock."""

from clockd.basics.text import parse_fixed
from clockd.drivers import board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access


def do_help(access: "Access", _: object) -> str:
    return board.resource("help.txt")


def do_repl(access: "Access", options: dict[str, str]) -> None:
    seconds = parse_fixed(options.get("seconds", "600"), 0)
    if not 1 <= seconds <= 3600:
        raise ValueError("seconds is from 1 to 3600")
    access.leave_after_s = seconds


def do_reboot(access: "Access", _: object) -> None:
    access.leave_after_s = 0
