"""The commands that set and check the mount."""

from clockd.console.command import Command
from clockd.runtime.tasks import IDLE, LOAD_US
from clockd.storage import events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.feed.mounts.job import Job
    from clockd.feed.mounts.makes.base import Make
    from clockd.feed.mounts.wire import Wire
    from clockd.runtime.tasks import Steps


def _make(wire: "Wire") -> "Make":
    from clockd.feed.mounts.makes import make_for

    return make_for(wire)


def _converse(access: "Access", writing: bool, force: bool) -> "Steps[Reply]":
    """Gives the result, or the failure as text. The job's code is free again when this ends."""
    feed = access.parts.running["feed"]
    yield LOAD_US
    from clockd.feed.mount import Feed

    link = feed.link
    assert isinstance(link, Feed)
    make = _make(link.wire)
    yield LOAD_US
    job: Job
    if writing:
        from clockd.feed.mounts.sync import Sync

        job = Sync(link.wire, force, make)
    else:
        from clockd.feed.mounts.check import Check

        job = Check(link.wire, make)
    link.job = job.run()
    while not (job.result or job.failure):
        if access.parts.running.get("feed") is not feed:
            job.fail("the feed failed: see log")
        yield IDLE
    if writing:
        events.add("mount sync: " + (job.failure or "done"), again=True)
        if make.account.crossed():
            events.add("mount sync: the hemisphere has changed")
    return job.result or job.failure


def do_mount(access: "Access", request: "Request") -> "Steps[Reply]":
    action, force = request.arguments[0], request.options.get("force", "off")
    if (action, force) not in (("sync", "on"), ("sync", "off"), ("check", "off")):
        raise ValueError("the forms are: mount sync [force=on], and mount check")
    if access.view.values["feed"] != "mount" or "feed" not in access.parts.running:
        raise OSError("set feed=mount first")
    reply = yield from _converse(access, action == "sync", force == "on")
    if action == "sync":
        yield LOAD_US
        from clockd.keeping import requests

        yield from requests.save_log(access.keeper)
    if isinstance(reply, str):
        raise OSError(reply)
    return reply


COMMANDS = {"mount": Command(do_mount, 1, "force")}
