"""Each setting's value as the firmware uses it. Only type checkers load this."""

from typing import TypedDict


class Values(TypedDict):
    longitude: int | None  # nanodegrees east
    latitude: int | None  # nanodegrees north
    elevation: int  # metres
    utc_offset: int  # hundredths of an hour
    dut1: int | None  # microseconds
    error_limit: int  # microseconds
    rtc: str
    trim: str
    ntp: str
    ut1_server: str
    wifi_ssid: str
    wifi_password: str
    gps: str
    gps_baud: str
    gps_edge: str
    feed: str
    feed_time: str
    feed_baud: str
    mount: str
    pulse: str
    page: str
    sidereal: str
    past_limit: str
    target_ra: int | None  # millionths of an hour
    brightness: int | None
    day_brightness: int
    night_brightness: int
    deep_dim: str
    panel: str
    flip: str
    leds: str
    led_turn: str
    led_mirror: str
    led_input: str
