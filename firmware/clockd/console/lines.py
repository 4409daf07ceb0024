"""The console's framing: bytes in, whole requests out. See docs/protocol.md."""

from binascii import crc32, unhexlify

LIMIT = 1400


class Lines:
    def __init__(self) -> None:
        self._line = bytearray()
        self._fault = ""

    def started(self) -> bool:
        return bool(self._line or self._fault)

    def spoil(self, fault: str) -> None:
        """The line in progress will get this error when it ends."""
        self._fault = self._fault or fault

    def push(self, byte: int) -> bool:
        """True when there is a line to `take`."""
        if byte in (10, 13):
            return self.started()
        if byte in (3, 21):  # Ctrl-C, Ctrl-U
            self._line, self._fault = bytearray(), ""
        elif byte in (8, 127):
            self._line = self._line[:-1]
        elif byte > 126 or (byte < 32 and byte != 9):
            self.spoil("the line has a byte that is not ASCII text")
        elif len(self._line) < LIMIT:
            self._line.append(byte)
        else:
            self.spoil("the line is longer than %d bytes" % LIMIT)
        return False

    def take(self) -> tuple[str, list[str], str]:
        """The tag with a space after it, the words, and the fault if there is one."""
        line, fault = bytes(self._line), self._fault
        self._line, self._fault = bytearray(), ""
        words = line.decode().split()
        tag = words.pop(0)[:12] + " " if words and words[0][0] == "@" else ""
        checksum = words.pop() if words and words[-1][0] == "*" else ""
        if checksum and checksum != "*%d" % crc32(line[: line.rindex(b"*")]):
            fault = fault or "the checksum is wrong"
        return tag, words, fault or ("" if words else "the line has no command")


def unquote(word: str) -> str:
    """Undo %XX escapes."""
    parts = word.encode().split(b"%")
    try:
        if any(len(part) < 2 for part in parts[1:]):
            raise ValueError
        return (parts[0] + b"".join(unhexlify(p[:2]) + p[2:] for p in parts[1:])).decode()
    except ValueError:
        raise ValueError("a bad escape: write % as %25")
