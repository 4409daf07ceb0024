"""Loads the code for a make of mount."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mount import Watch
    from clockd.feed.mounts.sync import Family


def family(make: str) -> "Family":
    if make in ("nexstar", "synscan"):
        from clockd.feed.mounts import nexstar

        return nexstar
    if make == "ioptron":
        from clockd.feed.mounts import ioptron

        return ioptron
    from clockd.feed.mounts import lx200

    return lx200


def watcher(make: str) -> "Watch":
    if make in ("nexstar", "synscan"):
        from clockd.feed.mounts.nexstar import watch
    elif make == "ioptron":
        from clockd.feed.mounts.ioptron import watch
    else:
        from clockd.feed.mounts.by_sidereal import watch
    return watch
