"""Compares a clock's firmware with these tools, which are released together."""

import re

from clockd import VERSION

REMEDY = "run `lastclock flash`, which keeps its settings and its time"


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def outdated(firmware: str) -> str | None:
    """Words for it, if that firmware is older than these tools."""
    if _numbers(firmware) < _numbers(VERSION):
        return f"the clock's firmware, {firmware}, is older than these tools, {VERSION}"
    return None
