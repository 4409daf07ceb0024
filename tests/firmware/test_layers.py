"""Imports follow the flow of time, one way."""

import ast

from lastclock.resources import CLOCKD

BASICS = {
    "civil",
    "text",
    "tasks",
    "store",
    "events",
    "settings",
    "VERSION",
    "pure",
    "ticks",
    "overlay",
}
MAY_IMPORT = {
    "astro": set(),
    "drivers": BASICS,
    "timebase": BASICS | {"astro", "drivers", "sources"},
    "sources": BASICS | {"drivers", "timebase", "sentence"},
    "face": BASICS | {"astro", "drivers", "timebase"},
}


def test_no_layer_imports_a_later_one():
    for layer, allowed in MAY_IMPORT.items():
        for path in (CLOCKD / layer).glob("*.py"):
            for node in ast.parse(path.read_text()).body:
                if isinstance(node, ast.ImportFrom) and node.module.startswith("clockd"):
                    names = set(node.module.split(".")[1:2]) or {name.name for name in node.names}
                    assert names <= allowed | {layer}, path
                elif isinstance(node, ast.ImportFrom) and layer == "astro":
                    assert node.module != "machine", path
