"""The exceptions of the Python API. The command line exits with 2 for InputError, else with 1."""

import warnings


class LastclockError(Exception):
    """The base of every error that lastclock raises on purpose."""


class InputError(LastclockError, ValueError):
    """A value or a file was refused. Nothing has changed."""


class LinkError(LastclockError):
    """The port could not be found or opened, or the clock did not answer on it."""


class DeviceError(LastclockError):
    """The clock answered, but it could not do what was asked."""


class LastclockWarning(UserWarning):
    """Something was skipped or guessed, and the work went on."""


def warn(text: str) -> None:
    warnings.warn(text, LastclockWarning, stacklevel=2)
