"""The command that sets the mount."""

from clockd.console.command import Command
from clockd.runtime.tasks import IDLE, LOAD_US
from clockd.storage import events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps


def do_mount(access: "Access", request: "Request") -> "Steps[Reply]":
    action, options = request.arguments[0], request.options
    force = options.get("force", "off")
    if action != "sync" or force not in ("on", "off"):
        raise ValueError("the form is: mount sync [force=on]")
    if access.view.values["feed"] != "mount" or "feed" not in access.parts.running:
        raise OSError("set feed=mount first")
    view, feed = access.view, access.parts.running["feed"]
    if view.problem:
        raise OSError("nothing was set; the clock's own time is not trusted: " + view.problem)
    if view.values["mount"] == "none" or view.values["latitude"] is None:
        raise OSError("set mount and latitude first")
    yield LOAD_US
    from clockd.feed.mount import Feed
    from clockd.feed.mounts import families

    link = feed.link
    assert isinstance(link, Feed)
    family = families.family(view.values["mount"])
    yield LOAD_US
    from clockd.feed.mounts.sync import Sync

    sync = Sync(link, family)
    link.job = sync.run(force == "on")
    while not (sync.result or sync.failure):
        if access.parts.running.get("feed") is not feed:
            sync.fail("the feed failed: see log")
        yield IDLE
    events.add("mount sync: " + (sync.failure or "done"))
    if sync.warning():
        events.add("mount sync: the hemisphere has changed")
    if sync.failure:
        raise OSError(sync.failure)
    return sync.result


COMMANDS = {"mount": Command(do_mount, 1, "force")}
