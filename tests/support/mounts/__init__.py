"""Model mounts, written from the mounts' own source and from their drivers', not from ours."""

from support.mounts.base import error_s, failure, on_a_pty, wire
from support.mounts.handsets import NexStar, NexStarPlus, SynScan
from support.mounts.ioptron import IOptron
from support.mounts.lx200 import (
    AstroPhysics,
    AstroPhysicsCp2,
    Autostar2,
    Classic,
    Gemini,
    GeminiDouble,
    Meade,
    TenMicron,
    TenMicronUltra,
    Zwo,
)
from support.mounts.open_firmware import OnStep4, OnStepX, TeenAstro, TeenAstro16

__all__ = [
    "AstroPhysics",
    "AstroPhysicsCp2",
    "Autostar2",
    "Classic",
    "Gemini",
    "GeminiDouble",
    "IOptron",
    "Meade",
    "NexStar",
    "NexStarPlus",
    "OnStep4",
    "OnStepX",
    "SynScan",
    "TeenAstro",
    "TeenAstro16",
    "TenMicron",
    "TenMicronUltra",
    "Zwo",
    "error_s",
    "failure",
    "on_a_pty",
    "wire",
]
