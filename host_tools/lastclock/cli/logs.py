"""What `lst --csv` reads and prints."""

import io
import os
import stat
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from lastclock.cli.common import standard_input
from lastclock.errors import InputError
from lastclock.inputs import textfile
from lastclock.inputs.log_file import ROW_LIMIT, Log
from lastclock.sky.observing_log import add_last
from lastclock.sky.sidereal import Site


def _write(text: str) -> None:
    """As bytes, so that neither the terminal's code page nor Windows's line ends change a cell."""
    sys.stdout.buffer.write(textfile.as_saved(text))
    sys.stdout.buffer.flush()


def _refuse_own_output(stream: io.BufferedIOBase, name: str) -> None:
    """With >> it would read what it writes, until the disk is full."""
    same = False
    with suppress(OSError):  # it is no file
        read, written = os.fstat(stream.fileno()), os.fstat(sys.stdout.fileno())
        same = stat.S_ISREG(read.st_mode) and os.path.samestat(read, written)
    if same:
        raise InputError(f"{name} is also the output; send that to another file")


def print_with_last(file: str, site: Site, columns: Sequence[str], day_first: bool | None) -> None:
    name = "standard input" if file == "-" else file
    with ExitStack() as stack:
        try:
            stream = standard_input() if file == "-" else stack.enter_context(open(file, "rb"))
        except OSError as error:
            raise InputError(f"cannot read {file}: {error.strerror}") from error
        _refuse_own_output(stream, name)
        log = Log(textfile.saved_lines(stream, name, ROW_LIMIT), name, columns)
        add_last(log, site, day_first, _write)
