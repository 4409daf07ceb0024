"""Serves the console: reads a line, runs its command in steps, and trickles out the reply."""

import json
from time import ticks_diff, ticks_ms, ticks_us

from micropython import const

from clockd.console.lines import Lines
from clockd.runtime import memory
from clockd.runtime.tasks import BRIEF_US, IDLE
from clockd.storage.store import json_pieces

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.console.table import Commands
    from clockd.drivers.usb import ConsolePort
    from clockd.runtime.tasks import Steps

_HALF_SENT_MS = const(10_000)
_UNREAD_MS = const(2000)
_PIECE_BYTES = const(128)


class Console:
    def __init__(self, port: "ConsolePort", commands: "Commands") -> None:
        self._port = port
        self._commands = commands
        self._lines = Lines()

    def steps(self) -> "Steps[None]":
        port, lines = self._port, self._lines
        heard_ms = 0
        while True:
            count = 0
            ended = False
            while count < 8 and not ended:
                byte = port.read()
                if byte < 0:
                    break
                count += 1
                if not lines.started():
                    self._commands.access.first_ticks = ticks_us()
                ended = lines.push(byte)
            if count:
                heard_ms = ticks_ms()
            elif lines.started() and ticks_diff(ticks_ms(), heard_ms) > _HALF_SENT_MS:
                lines.spoil("the line was not finished within 10 s")
                ended = True
            if ended:
                yield from self._serve(ticks_us())
                heard_ms = ticks_ms()
            yield BRIEF_US if count else IDLE

    def _answer(self, tag: str, words: list[str], heard_ticks: int) -> "Steps[list[str]]":
        """In pieces, since joining them would need as much room again."""
        reply = yield from self._commands.run(words, heard_ticks)
        yield None
        if isinstance(reply, str):
            return [reply.replace("\n", "\r\n"), tag + "ok {}"]
        if isinstance(reply, list):
            return [tag + "ok "] + reply
        if memory.has_room():  # which is quicker
            return [tag + "ok ", json.dumps(reply or {}, separators=(",", ":"))]
        pieces = [tag + "ok "]
        for piece in json_pieces(reply or {}):
            if len(pieces[-1]) + len(piece) < _PIECE_BYTES:
                pieces[-1] += piece
            else:
                pieces.append(piece)
                yield None
        return pieces

    def _serve(self, heard_ticks: int) -> "Steps[None]":
        yield None
        tag, words, fault = self._lines.take()
        pieces = [tag + "err line ", fault]
        if not fault:
            try:
                pieces = yield from memory.guarded(self._answer(tag, words, heard_ticks))
            except ValueError as error:
                pieces = [tag + "err input ", str(error)]
            except OSError as error:
                pieces = [tag + "err device ", str(error)]
        yield BRIEF_US
        self._commands.access.replied_ticks = ticks_us()
        for text in pieces + ["\r\n"]:
            yield from self._send(text.encode())
        self._commands.after_reply()

    def _send(self, reply: bytes) -> "Steps[None]":
        port, lines = self._port, self._lines
        at = 0
        sent_ms = ticks_ms()
        while at < len(reply):
            start = at
            while at < len(reply) and at < start + 8 and port.write(reply[at]):
                at += 1
            if at > start:
                sent_ms = ticks_ms()
            elif not 0 <= ticks_diff(ticks_ms(), sent_ms) < _UNREAD_MS:
                # Requests are dropped meanwhile: obeyed late, `time` would set a stale time.
                for _ in range(8):
                    byte = port.read()
                    if byte < 0:
                        break
                    at_end = lines.push(byte)
                    if at_end:
                        lines.take()
                    elif lines.started():
                        lines.spoil("the last reply had not been read")
                    start = -1
            yield BRIEF_US if at > start else IDLE
