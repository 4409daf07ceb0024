"""Compacted source must do what the original does."""

import ast
import subprocess
import sys
import types
from symtable import symtable

from clockd.settings.rules import RULES
from lastclock import resources
from lastclock.install import bundle, compact, once
from support import interpreters
from support.paths import ROOT
from support.rig import built

SOURCES = {
    "base": """
TYPE_CHECKING = False
if TYPE_CHECKING:
    from nowhere import Nothing
_factor = 10
class Base:
    def __init__(self, amount):
        self._amount, self._by_name = amount, 5
    def scaled(self, extra, keyword=0):
        def inner(more):
            return [extra + more + step for step in range(2)]
        return self._amount * _factor + inner(keyword)[1] + getattr(self, "_by_name")
""",
    "heir": """
from base import Base
class Heir(Base):
    def __init__(self, amount):
        super().__init__(amount)
        self._other = lambda amount: amount + 1
heir = Heir(3)
result = heir.scaled(200, keyword=4000), heir._other(1)
""",
}


def run(sources, monkeypatch):
    for name, text in sources.items():
        monkeypatch.setitem(sys.modules, name, types.ModuleType(name))
        exec(text, vars(sys.modules[name]))
    return sys.modules["heir"].result


def test_closures_keywords_heirs_and_names_in_strings_survive(monkeypatch):
    compacted = compact.compact(SOURCES, ["heir.result"]).sources
    assert run(compacted, monkeypatch) == run(SOURCES, monkeypatch) == (4236, 2)
    assert not any(word in compacted["base"] for word in ("_amount", "_factor", "extra", "nowhere"))


def test_variables_share_names_but_not_with_micropythons_own(monkeypatch):
    sources = {
        "base": """
import math
from collections import namedtuple
Pair = namedtuple("Pair", "left right")
total_us = 0
class Tally:
    def __init__(self):
        self.count, self.pi, self.left, self.grown_us = [7, 7], math.pi, Pair(1, 2), 5
    def _grow(self):
        global total_us
        total_us += self.grown_us + self.count.count(7) + self.left.right + int(self.pi)
    def grow(self):
        self._grow()
""",
        "heir": """
from base import Tally
Tally().grow()
from base import total_us
result = total_us
""",
    }
    compacted = compact.compact(sources, ["heir.result"]).sources
    assert run(compacted, monkeypatch) == 12
    assert not any(word in compacted["base"] for word in ("total_us", "grown_us", "_grow"))


def test_every_name_in_the_compacted_firmware_is_bound(tmp_path):
    """Code that seldom runs would otherwise fail only in the dome."""
    root = resources.CLOCKD.parent
    texts = {p.relative_to(root).as_posix(): p.read_text() for p in root.glob("clockd/**/*.py")}
    compacted = compact.compact(texts, []).sources
    for name, text in compacted.items():
        (tmp_path / name).write_text(text)
    rules = ["--isolated", "--select", "F821,F823", "--config", "builtins=['const']"]
    subprocess.run([sys.executable, "-m", "ruff", "check", *rules, tmp_path], check=True)

    def bound(name):
        return {s.get_name() for s in symtable(compacted[name], name, "exec").get_symbols()}

    for node in (node for text in compacted.values() for node in ast.walk(ast.parse(text))):
        assert not (isinstance(node, ast.ImportFrom) and node.module.startswith("clockd."))
        if isinstance(node, ast.ImportFrom) and node.module.endswith("_"):
            assert {alias.name for alias in node.names} <= bound(node.module + ".py")


def test_only_a_constructor_that_cannot_run_again_is_freed():
    boot = ast.parse("def run():\n Once()\n Twice(), Twice()\n for _ in (): Looped()")
    made = "class %s:\n def __init__(self): %s\n"
    kinds = {"Once": "Inner()", "Inner": "pass", "Twice": "Deep()", "Deep": "0", "Looped": "0"}
    others = ast.parse("".join(made % kind for kind in kinds.items()))
    assert once.free_constructors([boot, others], boot) == ["Once", "Inner"]


def test_the_settings_help_stays_off_the_board():
    everything = b"".join(built("pico-w").values())
    assert [
        r.name for r in RULES.values() if len(r.help) > 12 and r.help.encode() in everything
    ] == []


def test_a_swap_still_allocates_nothing_on_micropython():
    source = """
import micropython
def turn(x, y):
    x, y = 7 - y, (x if x else 1)
    return x * 10 + y
micropython.heap_lock()
answer = turn(2, 3)
micropython.heap_unlock()
print(answer)
"""
    compacted = compact.compact({"swap": source}, []).sources["swap"]
    assert interpreters.unix("\n" + compacted).strip() == "42"


def test_the_short_name_in_a_crash_leads_back_to_its_function():
    short_name = bundle.compacted().short_names["read_registers"]
    script = ROOT / "host_tools/scripts/long_name.py"
    printed = subprocess.check_output([sys.executable, script, "bus", short_name], text=True)
    assert "drivers/bus.py:" in printed and printed.endswith(": read_registers\n")
