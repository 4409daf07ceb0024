"""Sidereal time in full at one instant. Needed once an hour, so it is not kept in RAM."""

from clockd.astro.nutation import eqeq_steps
from clockd.astro.sidereal import quantities_ns
from clockd.runtime.tasks import LOAD_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.earth import Earth


def local_ns(earth: "Earth", tai_s: int, longitude_ndeg: int) -> "Steps[tuple[int, int]]":
    """Apparent and mean."""
    yield LOAD_US if earth.must_predict(tai_s) else None
    ut1_us = tai_s * 1_000_000 + earth.ut1_minus_tai_us(tai_s)
    eqeq_ns = yield from eqeq_steps(ut1_us)
    yield None
    found = quantities_ns(ut1_us, longitude_ndeg, eqeq_ns)
    return found["last"], found["lmst"]
