"""INDI's real drivers set a model mount, the clock sets another, and the two must agree.

So a misreading that the clock shares with its model shows here.
"""

import pytest

from support import mounts, truth
from support.indi import connect_to_port, indi
from support.live import until

NOW = "2027-01-10T03:00:00"
# Longitude, latitude and UTC offset, in whole arcminutes so that every mount can hold them.
SITES = {
    "west": (-(80 + 23 / 60), 38 + 26 / 60, -5),
    "east": (116 + 24 / 60, 39 + 54 / 60, 8),
    "south": (-(70 + 48 / 60), -(30 + 10 / 60), -4),
    "just west": (-0.5, 51.5, 0),
    "just east": (0.5, 52.25, 1),
    "half-hour zone": (77.25, 28.5, 5.5),
}
# Whether the driver can be given "just east": some take the sign from the whole degrees.
DRIVERS = [
    ("indi_lx200autostar", mounts.Meade, False),
    ("indi_lx200gps", mounts.Autostar2, False),
    ("indi_lx200_OnStep", mounts.OnStep4, True),
    ("indi_lx200_OnStep", mounts.OnStepX, True),
    ("indi_lx200ap_v2", mounts.AstroPhysics, True),
    ("indi_lx200gemini", mounts.Gemini, False),
    ("indi_lx200_10micron", mounts.TenMicronUltra, False),
    ("indi_lx200am5", mounts.Zwo, True),
    ("indi_celestron_gps", mounts.NexStar, True),
    ("indi_synscan_telescope", mounts.SynScan, True),
    ("indi_ioptronv3_telescope", mounts.IOptron, True),
]


def set_by_the_clock(rig, mount, site):
    rig.clock.set(**dict(zip(("longitude", "latitude", "utc_offset"), site, strict=True)))
    return rig.clock.sync_mount()["utc_offset_min"] / 60


def put_and_wait(put, values, kind, name, **elements):
    until(lambda: name in values)
    values[name] = "sent"
    put(kind, name, **elements)
    # A driver that is still starting may first publish what the mount held before.
    key = "OFFSET" if name == "TIME_UTC" else "LAT"

    def echoed():
        return values[name] == "Ok" and abs(float(values[f"{name}.{key}"]) - elements[key]) < 0.02

    until(lambda: values[name] == "Alert" or echoed())
    assert values[name] == "Ok"


@pytest.mark.parametrize(
    ("driver", "model", "keeps_sign"), DRIVERS, ids=[model.setting for _, model, _ in DRIVERS]
)
def test_the_clock_leaves_a_mount_as_indi_does(rig, driver, model, keeps_sign):
    ours, theirs = mounts.wire(rig, model), model()
    theirs.now_us, theirs.summer = truth.us_of(NOW), False
    with mounts.on_a_pty(theirs) as port, indi(driver, "indi-bin") as (put, values):
        connect_to_port(put, values, port)
        for name in [name for name in SITES if keeps_sign or name != "just east"]:
            longitude, latitude, _ = SITES[name]
            offset = set_by_the_clock(rig, ours, SITES[name])
            site = {"LAT": latitude, "LONG": longitude % 360, "ELEV": 0}
            put_and_wait(put, values, "Number", "GEOGRAPHIC_COORD", **site)
            for _ in range(
                1 + (model is mounts.Autostar2)
            ):  # its offset comes last, and moves the date
                put_and_wait(put, values, "Text", "TIME_UTC", UTC=NOW, OFFSET=offset)
            held = [(m.east_deg, m.latitude, m.zone_h, m.summer) for m in (ours, theirs)]
            assert held[0] == pytest.approx(held[1], abs=0.5 / 3600), name
            # INDI goes through a Julian date, and cuts 00:00:00 short to 23:59:59.
            assert abs((ours.ahead - theirs.ahead).total_seconds()) < 1.02, name


def read_by_indi(mount):
    names = ("GEOGRAPHIC_COORD.LONG", "GEOGRAPHIC_COORD.LAT", "TIME_UTC.OFFSET")
    with mounts.on_a_pty(mount) as port, indi("indi_lx200_TeenAstro", "indi-bin") as (put, values):
        connect_to_port(put, values, port)
        until(lambda: values.get("TIME_UTC.UTC") and float(values.get(names[1], 0)))
    return truth.us_of(values["TIME_UTC.UTC"]), *(float(values[name]) for name in names)


def test_indi_reads_back_what_the_clock_set_in_a_teenastro(rig):
    """Its driver sets neither time nor site. It reads them as it connects, but mirrors the
    longitude, which TeenAstro's source counts westwards, and drops the offset's fraction."""
    mount = mounts.wire(rig, mounts.TeenAstro)
    for name, site in SITES.items():
        set_by_the_clock(rig, mount, site)
        utc_us, longitude, latitude, offset = read_by_indi(mount)
        assert abs(utc_us - mount.now_us + (offset - site[2]) * 3.6e9) < 1_020_000, name
        assert (min(longitude, 360 - longitude), latitude, offset) == pytest.approx(
            (abs(site[0]), site[1], int(site[2]))
        )
