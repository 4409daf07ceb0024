"""What a console command is, and what it is given."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    from clockd.console.access import Access
    from clockd.runtime.tasks import Steps

    # An object, or its JSON in pieces; or text for a person.
    Reply: TypeAlias = dict[str, object] | list[str] | str | None


class Request:
    def __init__(self, arguments: list[str], options: dict[str, str]) -> None:
        self.arguments, self.options = arguments, options


class Command:
    """`run` returns the reply, or steps that do. It raises ValueError for bad input, and OSError
    for a fault. `options` names the KEY=VALUE pairs that may follow the plain `arguments`."""

    def __init__(
        self,
        run: "Callable[[Access, Request], Reply | Steps[Reply]]",
        arguments: int = 0,
        options: str = "",
    ) -> None:
        self.run, self.arguments, self.options = run, arguments, options
