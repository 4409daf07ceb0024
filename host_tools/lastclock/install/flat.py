"""Puts the firmware's modules side by side, with no packages: `clockd.timebase.core` is `core_`.

A board keeps each module's name and path in RAM for good, and each package costs as much again.
"""

import ast
from collections import Counter
from collections.abc import Iterable, Mapping


def dotted(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def names_of(paths: Iterable[str]) -> dict[str, str]:
    """Each module's name on the board. Where two are called alike, their rooms' names are added.

    The last `_` keeps them apart from MicroPython's own.
    """
    parts = [dotted(path).split(".") for path in paths]
    alike = Counter(one[-1] for one in parts)
    return {".".join(one): "_".join([*one[-1 - (alike[one[-1]] > 1) :], ""]) for one in parts}


class _Imports(ast.NodeTransformer):
    def __init__(self, names: Mapping[str, str]) -> None:
        self._names = names

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        found: list[ast.stmt] = []
        others = []
        for alias in node.names:
            if module := self._names.get(f"{node.module}.{alias.name}"):
                found.append(ast.Import([ast.alias(module, alias.asname or alias.name)]))
            else:
                others.append(alias)
        if others:
            found.append(ast.ImportFrom(self._names.get(node.module or "", node.module), others, 0))
        return found


def flatten(trees: Mapping[str, ast.Module]) -> dict[str, ast.Module]:
    """From and to paths. A package that holds no code is left out."""
    names = names_of(trees)
    return {
        names[dotted(path)] + ".py": rewrite(tree, names)
        for path, tree in trees.items()
        if not all(isinstance(statement, ast.Pass) for statement in tree.body)
    }


def rewrite(tree: ast.Module, names: Mapping[str, str]) -> ast.Module:
    """Code that says `from clockd... import ...`, as it must be to run beside the bundle."""
    _Imports(names).visit(tree)
    nodes = list(ast.walk(tree))
    aliases = [node for node in nodes if isinstance(node, ast.alias)]
    # Its old name is not needed either, unless something else here is called that too.
    meanings = Counter(old for old, _ in {(a.asname or a.name, a.name) for a in aliases})
    meanings.update(n.arg for n in nodes if isinstance(n, ast.arg))
    meanings.update(n.name for n in nodes if isinstance(n, ast.FunctionDef))
    meanings.update(n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
    renamed = {}
    for alias in aliases:
        if alias.asname and alias.name in names.values() and meanings[alias.asname] == 1:
            renamed[alias.asname], alias.asname = alias.name, None
    for node in nodes:
        if isinstance(node, ast.Name):
            node.id = renamed.get(node.id, node.id)
    return tree
