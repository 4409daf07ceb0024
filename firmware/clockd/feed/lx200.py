"""feed=lx200: answers a controller's polls. Nothing received here changes the clock."""

from time import ticks_us

from clockd.basics.text import hms
from clockd.feed import meade
from clockd.feed.link import Link


class Feed(Link):
    _command: bytearray | None = None  # None between commands
    _long = False

    def receive(self, data: bytes) -> bytes:
        replies = ""
        for byte in data:
            command = self._command
            if byte == 0x06:
                self._command = None
                replies += "P"
            elif byte == 0x3A and not (command and command[0] == 0x53 and len(command) > 2):
                self._command = bytearray()  # a colon starts afresh, except in a set's value
            elif command is None:
                pass
            elif byte == 0x23:
                self._command = None
                replies += self._answer(bytes(command))
            elif len(command) < 24 and (0x20 <= byte < 0x7F or byte == 0xDF):
                command.append(byte)
            else:
                self._command = None
        return replies.encode()

    def _local(self, tai_s: int, us: int) -> tuple[int, int]:
        time = self.time
        if time.values["feed_time"] == "utc":
            return time.local(tai_s, time.offset_min())
        ut1_s = tai_s + (us + time.ut1_minus_tai_us(tai_s)) // 1_000_000
        return divmod(ut1_s + time.offset_min() * 60, 86400)

    def _answer(self, command: bytes) -> str:
        time, values = self.time, self.time.values
        if command[-3:-1] == b":G" or command[-4:] == b":GSH":
            command = command[command.rindex(b":") + 1 :]  # noise had looked like a set
        if command == b"U":
            self._long = not self._long
        elif command[:1] == b"S":
            return "0"
        elif command == b"GG":
            return meade.offset(time.offset_min(), True) + "#"
        elif command == b"Gc":
            return "24#"
        elif command == b"Gg" and values["longitude"] is not None:
            return meade.angle(-values["longitude"], 3, self._long) + "#"
        elif command == b"Gt" and values["latitude"] is not None:
            return meade.angle(values["latitude"], 2, self._long) + "#"
        elif time.problem is None:  # the protocol cannot mark a time as invalid
            tai_s, us = time.at(ticks_us())
            if command in (b"GS", b"GSH"):
                second, us = time.last_at(tai_s, us)
                return hms(second) + ("#" if command == b"GS" else ".%04d#" % (us // 100))
            if command in (b"GL", b"GC"):
                day, second = self._local(tai_s, us)
                return (hms(second) if command == b"GL" else meade.date(day)) + "#"
        return ""
