"""Puts a copy's files back on a board that lost them."""

from lastclock.errors import DeviceError
from lastclock.install import bundle
from lastclock.install.backup import Backup
from lastclock.install.upload import Prompt, spare_main_name

_CLOCK_FILES = ("time.json", "earth.json", "log.json", "settings.json")


def clock_files(prompt: Prompt, backup: Backup, replace: bool) -> list[str]:
    """Returns those that were put back. Unless `replace`, the board's own are the newer."""
    present = {} if replace else prompt.listing()
    missing = [name for name in _CLOCK_FILES if name in backup.contents.files.keys() - present]
    for name in missing:
        prompt.put(name, backup.contents.files[name] or b"")
    return missing


def other_files(prompt: Prompt, backup: Backup, replace: bool) -> list[str]:
    """After the firmware, which must have its room. Returns those that are now only in the copy."""
    contents, present, left = backup.contents, prompt.listing(), []
    for path, data in contents.files.items():
        ours = path == "main.py" and (data or b"").startswith(bundle.MARK)
        if ours or path in _CLOCK_FILES or bundle.FIRMWARE.fullmatch(path.partition("/")[0]):
            continue
        # Another program's main.py gets the name that it would have had if nothing had moved.
        name = spare_main_name(contents.files) if path == "main.py" else path
        if data is not None and prompt.holds(name, data):
            continue
        # An ESP32 writes a boot.py of comments on a new filesystem.
        free = name not in present or name == "boot.py" or (replace and name == path)
        try:
            if not (contents.booted and free):  # one of these files may be why it did not boot
                left += [path] * (data is not None)
            elif data is None:
                prompt.make_folder(name)
            else:
                prompt.put(name, data)
        except DeviceError:
            prompt.discard_spare()
            left.append(path)
    return left
