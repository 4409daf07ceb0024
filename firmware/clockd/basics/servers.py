"""NTP servers, as the settings name them."""


def address(text: str) -> tuple[str, int]:
    """The host and the port. A name may end in a dot, which DNS does not send."""
    parts = (text + ":123").split(":")
    return parts[0].rstrip("."), int(parts[1])


def gives_ut1(text: str) -> bool:
    """Only its name can tell, as with NIST's ut1-time.colorado.edu and ut1-wwv.nist.gov."""
    return "ut1" in text.lower().split(":")[0].split(".")[0].split("-")
