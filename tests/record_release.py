"""Writes a release's fixtures by running it: `python tests/record_release.py COMMIT`.

The values tried are those in its own tests of input, and a few more. One of each shape is kept.
"""

import ast
import json
import re
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

TESTS = Path(__file__).parent
_MORE = [
    *(None, True, False, 0, 1, 0.5, -0.9, 38.4331, "none", "None", "auto", "off", "on", "yes"),
    *("0038N", "00010E", "00005.50W", "0038,N", "08022.930W", "38°, 20'", "38°, 20", "38°; 20'"),
    *("2027-03-14", "2027/03/14", "20270314", "14 March 2027", "5h30m", "5:30", "5.5", "1,5"),
    *("2,400", "2.400", "2400 m", "+0530", "UTC-5", "-5:30", "GMT+1", "50ms", "1,000 ms", "-"),
    *("2027-03-14T21.30", "2027-03-14 21:30.15", "3826N", "3826.0N", "802256W", "280", "280E"),
    *("time.example:123", "192.0.2.1", "ut1-time.colorado.edu"),
    "longitude = -80.38\n[site]\nlatitude = 38.43",
    "[site]\nlongitude = -80.38\nlatitude = 38.43\n[display]\npage = 'utc'",
]
_FREE_TEXT = ("set ntp", "set wifi_ssid", "set wifi_password")


def _values(tree):
    for path in sorted(tree.glob("tests/**/test_*.py")):
        if re.search("input|spelling|sitefile|configure", path.name):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.Constant) and isinstance(node.value, str | int | float):
                    text = str(node.value)
                    if len(text) < 120 and not re.search("[\ud800-\udfff]", text):
                        yield node.value


def _rules():
    """Each setting's words or limits."""
    with suppress(ImportError):
        from clockd.settings.rules import RULES

        kept = ("words", "lowest", "highest")
        return {
            n: re.findall(r"[\w.-]+", str([getattr(r, k, "") for k in kept]))
            for n, r in RULES.items()
        }
    from clockd.settings import RULES

    return {name: re.findall(r"[\w.-]+", str(rule)) for name, rule in RULES.items()}


def _taken(tree):
    from taken import CALLS, REFUSED, outcome

    values = list(_values(tree))
    own = {f"set {name}": words for name, words in _rules().items()}
    for call in (*CALLS, *own):
        seen, sure = set(), own.get(call, []) + _MORE
        for value in sure + values * (call not in _FREE_TEXT):
            shape = re.sub(r"\d+", "9", repr(value))
            if (repr(value) if value in sure else shape) not in seen:
                with suppress(Exception):  # what crashed was not taken
                    result = outcome(call, value)
                    if result != REFUSED and time.strftime("%Y-%m", time.gmtime()) not in str(
                        result
                    ):
                        seen |= {shape, repr(value)}
                        yield json.dumps([call, value, result], ensure_ascii=False)


def _names(tree):
    sys.path.insert(0, str(tree / "tests"))
    from surface import surface

    from support.rig import Rig

    with tempfile.TemporaryDirectory() as scratch, Rig(Path(scratch, "flash")) as rig:
        return surface(rig, Path(scratch))


def _within(commit, tree):
    sys.path[0] = str(TESTS / "support")
    (TESTS / f"fixtures/values-{commit}.jsonl").write_text("\n".join(_taken(tree)) + "\n")
    names = TESTS / f"fixtures/surface-{commit}.txt"
    if not names.exists():
        names.write_text("\n".join(_names(tree)) + "\n")


def main(commit):
    from support import releases

    sizes = "".join(f"{len(data)} {name}\n" for name, data in releases.built(commit).items())
    (TESTS / f"fixtures/bundle-{commit}.txt").write_text(sizes)
    releases.python(commit, __file__, commit, releases.source(commit), check=True)


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else _within(sys.argv[1], Path(sys.argv[2]))
