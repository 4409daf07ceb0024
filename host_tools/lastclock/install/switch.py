"""Changes a board from whatever firmware it has to a new bundle.

The new archive is written beside the old, and main.py goes last. So wherever the cable is pulled,
the firmware that main.py names is whole.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress

from lastclock.errors import DeviceError
from lastclock.install import bundle
from lastclock.install.upload import Prompt

_MAIN = "main.py"
_POINTER_BYTES = 8  # littlefs begins each block of a file with two pointers, on average
# If the upload stops, the clock must still be able to save: a file, and a new pair for its folder.
_SPARE_BLOCKS = 4


def _main(prompt: Prompt) -> bytes:
    return prompt.get(_MAIN) if _MAIN in prompt.names() else b""


def _tidy(prompt: Prompt) -> None:
    """Removes all firmware but the one that main.py names: an old one, or half an upload."""
    main = _main(prompt)
    prompt.discard_spare()
    for name in filter(bundle.FIRMWARE.fullmatch, prompt.names()):
        if name.removesuffix(".mpy").encode() not in main:
            prompt.remove(name)


def make_room(prompt: Prompt, files: Mapping[str, bytes]) -> list[str]:
    """Returns those of the files that the board lacks. Raises unless they fit."""
    _tidy(prompt)
    wanted = [name for name, data in files.items() if not prompt.holds(name, data)]
    sizes = [len(files[name]) for name in wanted]
    if prompt.has_foreign_main():
        sizes.append(len(_main(prompt)))  # for the copy that is kept
    block_bytes, free_blocks = prompt.room()
    blocks = _SPARE_BLOCKS + sum(-(-size // (block_bytes - _POINTER_BYTES)) for size in sizes)
    if wanted and blocks > free_blocks:
        raise DeviceError(
            f"the firmware needs {blocks * block_bytes // 1024} kB of the board's flash, and "
            f"{free_blocks * block_bytes // 1024} kB is free, so it was not installed. Remove some "
            "files of your own: see docs/troubleshooting.md"
        )
    return wanted


def install(
    prompt: Prompt, files: Mapping[str, bytes], progress: Callable[[int, int], None]
) -> int:
    """Returns how many files had to be written."""
    wanted = make_room(prompt, files)
    total, done = sum(len(files[name]) for name in wanted), 0

    def advance(size: int) -> None:
        nonlocal done
        done += size
        progress(done, total)

    try:
        for name in sorted(wanted, key=lambda name: name == _MAIN):
            prompt.put(name, files[name], advance)
    except DeviceError:
        with suppress(DeviceError):
            _tidy(prompt)
        raise
    _tidy(prompt)
    return len(wanted)
