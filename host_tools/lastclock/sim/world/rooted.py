"""Paths at the simulated prompt, where / is the board's flash and not this computer's root."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ONE_PATH = ("ilistdir", "listdir", "mkdir", "remove", "rmdir", "stat", "statvfs", "unlink")


class Rooted:
    def __init__(self, os: "Any") -> None:
        self._os = os
        self._folder: list[str] = []

    def _parts(self, path: str) -> list[str]:
        parts = [] if path.startswith("/") else self._folder[:]
        for part in path.split("/"):
            if part == "..":
                parts = parts[:-1]
            elif part not in ("", "."):
                parts.append(part)
        return parts

    def _real(self, path: str) -> str:
        """Relative to the working folder, which is the flash."""
        return "/".join(["."] + self._parts(path))

    def open(self, path: str, mode: str = "r") -> "Any":
        return open(self._real(path), mode)

    def _chdir(self, path: str) -> None:
        self._os.listdir(self._real(path))  # raises unless it is a folder
        self._folder = self._parts(path)

    def _rooted(self, name: str) -> "Callable[[str], Any]":
        def function(path: str = "") -> "Any":
            return getattr(self._os, name)(self._real(path))

        return function

    def functions(self) -> "dict[str, Any]":
        """To stand in for those of `os`."""
        functions: dict[str, Any] = {name: self._rooted(name) for name in _ONE_PATH}
        functions["rename"] = lambda old, new: self._os.rename(self._real(old), self._real(new))
        functions["chdir"] = self._chdir
        functions["getcwd"] = lambda: "/" + "/".join(self._folder)
        return functions
