"""How bright the panel should be, from 0 (off) to 255."""

from clockd.astro.sun import sun_altitude_sine_q22

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.view import View

_DUSK_Q22 = 438_424  # the sine of 6 degrees: the fade runs from sunset to the end of civil twilight


def level(time: "View") -> int:
    values = time.values
    night: int = values["night_brightness"]
    if values["brightness"] is not None:
        return int(values["brightness"])
    if not time.known or values["latitude"] is None:
        return night  # when in doubt, it is night
    last_s = time.last_at(time.tai_s, 0)[0]
    height = sun_altitude_sine_q22(time.tai_s, last_s, values["latitude"])
    daylight = max(0, min(height + _DUSK_Q22, _DUSK_Q22))
    return night + (int(values["day_brightness"]) - night) * daylight // _DUSK_Q22
