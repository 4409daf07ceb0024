"""The last few times that the clock was set, as the chip model keeps them: in rows of text."""

from collections import namedtuple

from clockd.basics.const import const

_KEPT = const(12)

# `found_us` is how fast the clock was, or None if it had no time. One that is not `believed` was
# too far off to learn from.
Sync = namedtuple("Sync", "tai_s found_us within_us source believed")


def row(sync: Sync) -> str:
    found = "-" if sync.found_us is None else sync.found_us
    return "%d %s %d %s %d" % (sync.tai_s, found, sync.within_us, sync.source, sync.believed)


def parse(text: str) -> Sync:
    tai_s, found_us, within_us, source, believed = text.split()
    found = None if found_us == "-" else int(found_us)
    return Sync(int(tai_s), found, int(within_us), source, believed == "1")


def extended(rows: list[str], sync: Sync) -> list[str]:
    return rows[1 - _KEPT :] + [row(sync)]
