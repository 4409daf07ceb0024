"""One file a make, so that only the chosen one is loaded. `base.py` says what each provides."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.makes.base import Make
    from clockd.feed.mounts.wire import Wire


def make_for(wire: "Wire") -> "Make":
    name = wire.make
    if name in ("nexstar", "synscan"):
        from clockd.feed.mounts.makes.nexstar import NexStar

        return NexStar(wire)
    if name == "ioptron":
        from clockd.feed.mounts.makes.ioptron import IOptron

        return IOptron(wire)
    if name in ("onstep", "onstepx"):
        from clockd.feed.mounts.makes.onstep import OnStep

        return OnStep(wire)
    if name == "teenastro":
        from clockd.feed.mounts.makes.teenastro import TeenAstro

        return TeenAstro(wire)
    if name == "astro-physics":
        from clockd.feed.mounts.makes.astro_physics import AstroPhysics

        return AstroPhysics(wire)
    if name == "gemini":
        from clockd.feed.mounts.makes.gemini import Gemini

        return Gemini(wire)
    if name == "10micron":
        from clockd.feed.mounts.makes.ten_micron import TenMicron

        return TenMicron(wire)
    if name == "zwo":
        from clockd.feed.mounts.makes.zwo import Zwo

        return Zwo(wire)
    from clockd.feed.mounts.makes.meade import Meade

    return Meade(wire)
