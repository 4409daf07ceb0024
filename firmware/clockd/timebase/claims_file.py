"""The witnesses' part of time.json."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.timebase.claims import Claims

# Each row is how fast the witness is, and then these. The order is part of the format.
_FIELDS = "standing reason covered proven bias_us since_s heard_s within_us grown_ns"


def dump(claims: "Claims | None") -> dict[str, object]:
    rows = {
        name: [witness.fast_us()] + [getattr(witness, field) for field in _FIELDS.split()]
        for name, witness in (claims.witnesses.items() if claims else ())
    }
    return {"cold_s": claims.cold_s if claims else 0, "witnesses": rows}


def restore(claims: "Claims | None", data: "dict[str, Any]") -> None:
    if claims:
        claims.cold_s = data["cold_s"]
        for name, (fast_us, *values) in data["witnesses"].items():
            witness = claims.witness(name)
            witness.claim(fast_us, 0, False)
            for field, value in zip(_FIELDS.split(), values):
                setattr(witness, field, value)
