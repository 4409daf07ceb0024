"""Makes the firmware's source take less RAM, without changing what it does."""

import ast
from collections.abc import Iterable
from typing import NamedTuple

from lastclock.install import flat, names, once

_START = "clockd/runtime/boot.py"


def _is_name(node: ast.AST, name: str) -> bool:
    return isinstance(node, ast.Name) and node.id == name


class _WithoutTyping(ast.NodeTransformer):
    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if _is_name(node.test, "TYPE_CHECKING") else node

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        return None if _is_name(node.targets[0], "TYPE_CHECKING") else node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        # The compiler knows `const` by its name.
        return None if [alias.name for alias in node.names] == ["const"] else node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else node  # a docstring

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = ast.Constant(None)
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self.generic_visit(node)
        node.body = node.body or [ast.Pass()]
        return node


def _text(tree: ast.Module) -> str:
    """MicroPython assigns `a, b = c, d` without a tuple only if there are no brackets, which
    `ast.unparse` would add."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple):
            values = node.value.elts
            if isinstance(node.targets[0], ast.Tuple) and len(values) > 1:
                node.value = ast.Name(", ".join(map(ast.unparse, values)))
    return ast.unparse(tree)


def without_class(source: str, name: str) -> str:
    tree = ast.parse(source)
    tree.body = [n for n in tree.body if not (isinstance(n, ast.ClassDef) and n.name == name)]
    return _text(tree)


class Compacted(NamedTuple):
    sources: dict[str, str]  # by file name
    short_names: dict[str, str]


def compact(sources: dict[str, str], libraries: Iterable[str]) -> Compacted:
    """`libraries` is the source of other code that uses these modules, or is used by them."""
    trees = {name: _WithoutTyping().visit(ast.parse(text)) for name, text in sources.items()}
    if _START in trees:
        once.free_constructors(trees.values(), trees[_START])
        trees = flat.flatten(trees)
    short_names = names.shorten(trees, [ast.parse(text) for text in libraries])
    return Compacted({name: _text(tree) for name, tree in trees.items()}, short_names)
