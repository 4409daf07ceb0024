"""Loads the watcher that suits a make of mount."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Watch


def watcher(make: str) -> "Watch":
    if make in ("nexstar", "synscan", "ioptron"):
        from clockd.feed.mounts.by_clock import watch
    else:
        from clockd.feed.mounts.by_sidereal import watch
    return watch
