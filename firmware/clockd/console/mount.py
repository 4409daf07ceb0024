"""The command that sets the mount."""

from clockd import events
from clockd.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.console.access import Access
    from clockd.tasks import Steps


def do_mount(access: "Access", action: str, options: dict[str, str]) -> "Steps[Any]":
    force = options.get("force", "off")
    if action != "sync" or force not in ("on", "off"):
        raise ValueError("the form is: mount sync [force=on]")
    if access.view.values["feed"] != "mount" or "feed" not in access.parts.running:
        raise OSError("set feed=mount first")
    feed = access.parts.running["feed"]
    link = feed.link
    link.result, link.request = None, force == "on"
    while link.result is None:
        if access.parts.running.get("feed") is not feed:
            raise OSError("the feed failed: see log")
        yield IDLE
    failed = isinstance(link.result, str)
    events.add("mount sync: " + (link.result if failed else "done"))
    if failed:
        raise OSError(link.result)
    return link.result
