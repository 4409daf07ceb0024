"""The NMEA 0183 frame."""


def checksum(body: bytes) -> int:
    value = 0
    for byte in body:
        value ^= byte
    return value


def frame(body: str) -> bytes:
    return ("$%s*%02X\r\n" % (body, checksum(body.encode()))).encode()


def unframe(line: bytes) -> list[str]:
    """The fields of the last sentence on a line. A bad frame raises ValueError."""
    line = line[line.rindex(b"$") + 1 :].rstrip()
    if line[-3:].upper() != b"*%02X" % checksum(line[:-3]):
        raise ValueError("bad checksum")
    return line[:-3].decode().split(",")
