"""Lists the public surface: what docs/architecture.md promises to keep."""

import dataclasses
import inspect
import json
from unittest import mock

import click
from click.testing import CliRunner

import lastclock
from clockd.settings.rules import RULES
from lastclock.cli import main


def _commands(group, prefix=""):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from _commands(command, f"{prefix}{name} ")
        else:
            yield f"command {prefix}{name}"
            for option in command.params:
                flags = option.opts if isinstance(option, click.Option) else []
                yield from (f"command {prefix}{name} {flag}" for flag in flags)


def _parameters(name, function):
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = at if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else parameter.kind.name
        yield f"api {name}({parameter.name} at {place})"


def _api():
    for name in lastclock.__all__:
        found = getattr(lastclock, name)
        yield f"api {name}"
        if dataclasses.is_dataclass(found):
            yield from (f"api {name}.{field.name}" for field in dataclasses.fields(found))
        elif inspect.isfunction(found):
            yield from _parameters(name, found)
        elif issubclass(found, Exception):
            yield from (f"api {name} is a {base.__name__}" for base in found.__mro__[1:-3])
        else:
            for method in (method for method in vars(found) if not method.startswith("_")):
                yield f"api {name}.{method}"
                yield from _parameters(f"{name}.{method}", getattr(found, method))


def keys(name, value):
    """Every key in some JSON, with its path and its type."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from keys(f"{name}.{key}", item)
    elif isinstance(value, list) and value:
        for at, item in enumerate(value[:1] if isinstance(value[0], dict | list | str) else value):
            yield from keys(f"{name}[{at}]", item)
    else:
        yield name


def _reply(rig, line):
    return rig.clock._console.request(line, 90)


def _json_of(rig, *args):
    port = [] if args[0] in ("lst", "ut", "table", "verify", "bundle") else ["--port", "rig"]
    with mock.patch("lastclock.device.ports.SerialTransport", lambda port: rig.transport):
        return json.loads(CliRunner().invoke(main, [*map(str, args), "--json", *port]).stdout)


def surface(rig, folder):
    found = [*_commands(main), *_api()]
    found += [f"setting {name}" for name in RULES]
    found += [f"setting {n}={word}" for n, r in RULES.items() for word in getattr(r, "words", ())]
    rig.ready(feed="mount", gps="on", ntp="time.test", wifi_ssid="dome")
    rig.run(10)
    for line in (
        "version", "status", "get", "ping", "drift", "log", "screen", "set page=utc",
        "calc 2016-07-08T09:44:30 longitude=-80", "ut 2016-07-08 00:00:00 kind=mean",
        "time 2027-01-10T04:00:00 within=1 source=manual", "trust clock", "light seconds=1",
        "selftest",
    ):  # fmt: skip
        found += [f"console {line}", *keys("console " + line.split()[0], _reply(rig, line))]
    for command in (
        ["status"], ["sync"], ["iers"], ["doctor"], ["log"], ["drift"], ["config", "export"],
        ["set", "feed=off"], ["site-from-gps"], ["screenshot", folder / "s.png"],
        ["lst", "--longitude", "0"], ["verify"], ["table", "2020", "--longitude", "0"],
        ["trust", "clock"], ["selftest"],
        ["ut", "1:00:00", "--date", "2020-01-01", "--longitude", "0"],
        ["bundle", "--board", "pico", "-o", folder / "bundle"],
    ):  # fmt: skip
        found += keys("json " + command[0], _json_of(rig, *command))
    return sorted(set(found))
