"""The commands that read and change the settings."""

from collections import OrderedDict

from clockd.console.command import Command
from clockd.drivers.board import PINS, SPEC
from clockd.runtime.tasks import LOAD_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps


def do_get(access: "Access", _: "Request") -> "Steps[Reply]":
    yield LOAD_US
    from clockd.settings.rules import RULES

    texts: dict[str, object] = OrderedDict()
    for name in sorted(RULES):
        if name != "wifi_password":
            texts[name] = access.settings.stored.get(name, RULES[name].default)
            yield None
    return texts


def _vet(changes: dict[str, str], today: int | None) -> "Steps[None]":
    yield LOAD_US
    from clockd.keeping import vetting

    vetting.check(changes, today)


def do_set(access: "Access", request: "Request") -> "Steps[None]":
    changes = request.options
    if not changes:
        raise ValueError("set needs KEY=VALUE")
    if (changes.get("ntp") or changes.get("ut1_server")) and not SPEC["wifi"]:
        raise ValueError("this board has no Wi-Fi")
    if changes.get("leds", "off") != "off" and "led_cs" not in PINS:
        raise ValueError("this board's file has no LED pins: add them and flash again")
    today = access.view.day if access.view.running else None
    if "dut1" in changes or "ntp" in changes:
        yield from _vet(changes, today)
    before = access.settings.stored
    yield from access.settings.change(changes, today)
    yield LOAD_US
    from clockd.keeping import requests

    access.configure()
    if "page" in changes:  # even if it was that already, for the button may have left it
        access.face.turn_to(changes["page"])
    yield from requests.settle(access.keeper)
    changed = {name: text for name, text in changes.items() if before.get(name) != text}
    yield from requests.note_settings(access.keeper, changed)


COMMANDS = {"get": Command(do_get), "set": Command(do_set, options="*")}
