"""Imports go one way, wherever in a file they stand."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from typing import get_type_hints

import pytest

from clockd.settings import rules
from clockd.settings.values import Values
from lastclock.resources import CLOCKD
from lastclock.sim.process import WORLD

PURE = {"basics", "runtime.tasks", "settings.values"}
VIEW, MEMORY = "timebase.view", "runtime.memory"
MAY_IMPORT = {
    "astro": set(),
    "basics": set(),
    "storage": PURE | {MEMORY},
    "timebase": PURE | {"astro"},
    "drivers": PURE | {MEMORY},
    "settings": PURE | {"storage"},
    "sources": PURE | {"drivers", "timebase", "storage.events"},
    "keeping": PURE | {MEMORY, "timebase", "sources", "settings", "storage"},
    "face": PURE | {MEMORY, "drivers", VIEW, "astro", "storage"},
    "feed": PURE | {"drivers", VIEW, "storage.events"},
}


def modules(folder, package):
    names = {p: package + p.relative_to(folder).with_suffix("").parts for p in folder.rglob("*.py")}
    return {".".join(name).removesuffix(".__init__"): path for path, name in names.items()}


def imports(path, known):
    """Under TYPE_CHECKING and inside functions too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in known else node.module


FIRMWARE = modules(CLOCKD, ("clockd",))


@pytest.mark.parametrize("room", MAY_IMPORT)
def test_a_room_imports_only_what_it_may(room):
    allowed = tuple(f"clockd.{name}." for name in MAY_IMPORT[room] | {room})
    for path in (CLOCKD / room).rglob("*.py"):
        ours = [name for name in imports(path, FIRMWARE) if name.startswith("clockd.")]
        assert [name for name in ours if not (name + ".").startswith(allowed)] == [], path


def test_the_console_never_imports_the_daemon():
    for path in (CLOCKD / "console").glob("*.py"):
        assert not {"clockd.runtime.daemon", "clockd.runtime.boot"} & set(
            imports(path, FIRMWARE)
        ), path


@pytest.mark.parametrize("room", ["face", "feed", "console"])
def test_a_reader_of_the_time_has_only_the_view(room):
    for path in (CLOCKD / room).rglob("*.py"):
        inner = {name for name in imports(path, FIRMWARE) if name.startswith("clockd.timebase")}
        assert inner <= {"clockd." + VIEW, "clockd.timebase.records"}, path
        used = {n.attr for n in ast.walk(ast.parse(path.read_text())) if hasattr(n, "attr")}
        assert not used & {"timebase", "_timebase", "_sky", "_earth", "_claims"}, path


def words(path):
    nodes = ast.walk(ast.parse(path.read_text()))
    return {getattr(node, "id", None) or getattr(node, "attr", None) for node in nodes}


def test_no_import_is_hidden_from_the_checkers():
    for name, path in FIRMWARE.items():
        assert not words(path) & {"__import__", "exec", "eval"}, name


def test_one_module_knows_the_heap():
    def knowing(*names):
        return {name for name, path in FIRMWARE.items() if words(path) & set(names)}

    memory = "clockd." + MEMORY
    assert knowing("threshold", "mem_alloc") == {memory}
    assert knowing("mem_free") == {memory, "clockd.console.selftest"}  # which reports it
    assert knowing("MemoryError") == {memory, "clockd.storage.store"}  # which passes it on


def test_the_declared_values_are_those_of_the_settings():
    declared = get_type_hints(Values)
    assert declared.keys() == rules.RULES.keys()
    for name, value in rules.defaults().items():
        assert isinstance(value, declared[name]), name


def test_the_timebase_does_no_io():
    harmless = {"collections", "collections.abc", "typing", "binascii", "struct"}
    for path in [*(CLOCKD / "timebase").glob("*.py"), *(CLOCKD / "astro").glob("*.py")]:
        assert {n for n in imports(path, FIRMWARE) if n not in FIRMWARE} <= harmless, path
        calls = [n.func for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.Call)]
        assert not {getattr(call, "id", "") for call in calls} & {"open", "print"}, path


def test_the_timebase_imports_on_cpython_with_no_stand_ins():
    names = [name for name in FIRMWARE if name.startswith("clockd.timebase.")]
    code = f"import sys, {', '.join(names)}; print({{'machine', 'micropython'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    "known",
    [FIRMWARE, modules(WORLD, ()), modules(WORLD.parent, ("lastclock", "sim"))],
    ids=["firmware", "world", "simulator"],
)
def test_there_is_no_import_circle(known):
    graph = {name: set(imports(path, known)) & set(known) - {name} for name, path in known.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(known)


def test_the_view_cannot_be_changed():
    from lastclock.sim.fast_board import FastBoard

    with pytest.raises(AttributeError, match="read-only"):
        FastBoard(0).view().bound_us = 0
