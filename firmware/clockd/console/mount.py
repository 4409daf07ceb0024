"""The commands that set and check the mount."""

from clockd.console.command import Command
from clockd.keeping import requests
from clockd.runtime.tasks import IDLE, LOAD_US
from clockd.storage import events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.feed.mounts.job import Job
    from clockd.runtime.tasks import Steps


def do_mount(access: "Access", request: "Request") -> "Steps[Reply]":
    action, force = request.arguments[0], request.options.get("force", "off")
    if (action, force) not in (("sync", "on"), ("sync", "off"), ("check", "off")):
        raise ValueError("the forms are: mount sync [force=on], and mount check")
    if access.view.values["feed"] != "mount" or "feed" not in access.parts.running:
        raise OSError("set feed=mount first")
    feed = access.parts.running["feed"]
    yield LOAD_US
    from clockd.feed.mount import Feed

    link = feed.link
    assert isinstance(link, Feed)
    job: Job
    if action == "sync":
        from clockd.feed.mounts.sync import Sync

        yield LOAD_US  # for the make
        job = sync = Sync(link.wire, force == "on")
    else:
        from clockd.feed.mounts.check import Check

        yield LOAD_US
        job = Check(link.wire)
    link.job = job.run()
    while not (job.result or job.failure):
        if access.parts.running.get("feed") is not feed:
            job.fail("the feed failed: see log")
        yield IDLE
    if action == "sync":
        events.add("mount sync: " + (job.failure or "done"), again=True)
        if sync.account.crossed():
            events.add("mount sync: the hemisphere has changed")
        yield from requests.save_log(access.keeper)
    if job.failure:
        raise OSError(job.failure)
    return job.result


COMMANDS = {"mount": Command(do_mount, 1, "force")}
