"""Assertions that compare a rig's face with the truth."""

import numpy as np

from support import truth


def check_ticks(rig, seconds, within_ms=2):
    """Since the last look, and for this much longer, each second is shown once and on time."""
    rig.run(seconds)
    at_us, shown = np.array(rig.seen(), dtype=np.int64).T
    assert len(shown) >= seconds - 1
    assert set(np.diff(shown) % 86400) == {1}
    assert abs(truth.wrapped(rig.true_last_s(at_us) - shown)).max() * 1e3 < within_ms


def honest(rig):
    """The error, once it is known to be inside the bound."""
    error_ms, bound_ms = rig.error_ms()
    assert abs(error_ms) <= bound_ms
    return error_ms
