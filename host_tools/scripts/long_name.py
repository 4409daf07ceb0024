"""Say which function a logged crash means by its short name, in this checkout's firmware.

Usage, for "at keeper in n7": python host_tools/scripts/long_name.py keeper n7
"""

import ast
import sys

from lastclock import resources
from lastclock.install import bundle


def main(file: str, short_name: str) -> None:
    (module,) = (name for name, flat in bundle.module_names().items() if flat == file + "_")
    path = resources.CLOCKD.parent.joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    short_names = bundle.compacted().short_names
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.FunctionDef) and short_names.get(node.name) == short_name:
            print(f"{path}:{node.lineno}: {node.name}")


if __name__ == "__main__":
    main(*sys.argv[1:])
