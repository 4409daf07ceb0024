"""Takes out of the firmware's source what only readers and type checkers need.

A board keeps every distinct name in RAM for good, and past 1,260 of them it needs another 9 kB in
one piece. So parameters and private variables are given a few shared names. Functions and files
keep theirs, since a crash is reported by them.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from itertools import count

_Function = ast.FunctionDef | ast.Lambda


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

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self.generic_visit(node)
        node.body = node.body or [ast.Pass()]
        return node


def _parameters(node: _Function) -> list[ast.arg]:
    found = node.args
    return [*found.posonlyargs, *found.args, *found.kwonlyargs]


def _shorten_parameters(node: ast.AST, fixed: set[str], first: int = 0) -> None:
    """`first` keeps an inner function's names apart from those that it closes over."""
    if isinstance(node, _Function):
        body = node.body if isinstance(node.body, list) else [node.body]
        inside = [inner for part in body for inner in ast.walk(part)]
        taken = {one.arg for one in inside if isinstance(one, ast.arg)}  # shadowed further in
        taken |= {n for one in inside if isinstance(one, ast.Nonlocal) for n in one.names}
        for parameter in _parameters(node):
            if parameter.arg not in fixed | taken | {"self"}:
                old, parameter.arg = parameter.arg, f"_{first}"
                first += 1
                for one in inside:
                    if isinstance(one, ast.Name) and one.id == old:
                        one.id = parameter.arg
    for child in ast.iter_child_nodes(node):
        _shorten_parameters(child, fixed, first)


def _private(tree: ast.AST) -> Iterator[tuple[ast.AST, str, str]]:
    """Each use of a private name: its node, the field that holds it, and the name."""
    for node in ast.walk(tree):
        field = "attr" if isinstance(node, ast.Attribute) else "id"
        if isinstance(node, ast.Attribute | ast.Name):
            name = getattr(node, field)
            if re.fullmatch(r"_[a-zA-Z]\w*", name):
                yield node, field, name


def _shorten_private(trees: list[ast.Module], fixed: set[str]) -> None:
    """Names share a short one only if no object or module could hold both."""
    classes = [(t, n) for t in trees for n in ast.walk(t) if isinstance(n, ast.ClassDef)]
    bases = {ast.unparse(base).rpartition(".")[2] for _, node in classes for base in node.bases}
    related = [tree for tree, node in classes if node.bases or node.name in bases]
    groups = [{name for _, _, name in _private(tree)} - fixed for tree in trees]
    groups.append({name for tree in related for _, _, name in _private(tree)} - fixed)
    short: dict[str, str] = {}
    for name in sorted(set().union(*groups)):
        used = {short.get(other) for group in groups if name in group for other in group}
        short[name] = next(one for n in count() if (one := f"_{n}_") not in used)
    for tree in trees:
        for node, field, name in list(_private(tree)):
            setattr(node, field, short.get(name, name))


def _text(tree: ast.Module) -> str:
    """MicroPython assigns `a, b = c, d` without a tuple only if there are no brackets, which
    `ast.unparse` would add."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple):
            values = node.value.elts
            if isinstance(node.targets[0], ast.Tuple) and len(values) > 1:
                node.value = ast.Name(", ".join(map(ast.unparse, values)))
    return ast.unparse(tree)


def compact(sources: dict[str, str], libraries: Iterable[str]) -> dict[str, str]:
    """A name stays if it is in a library, a string, a keyword argument or a declaration."""
    trees = {name: _WithoutTyping().visit(ast.parse(text)) for name, text in sources.items()}
    theirs = [node for text in libraries for node in ast.walk(ast.parse(text))]
    keywords = {node.arg for node in theirs if isinstance(node, ast.keyword) and node.arg}
    fixed = {node.attr for node in theirs if isinstance(node, ast.Attribute)}
    fixed |= {node.id for node in theirs if isinstance(node, ast.Name)}
    for node in (node for tree in trees.values() for node in ast.walk(tree)):
        if isinstance(node, ast.keyword) and node.arg:
            keywords.add(node.arg)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            fixed.update(re.findall(r"\w+", node.value))
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.alias):
            fixed.update((node.name, getattr(node, "asname", None) or node.name))
        elif isinstance(node, ast.Global | ast.Nonlocal):
            fixed.update(node.names)
        elif isinstance(node, ast.arg):
            fixed.add(node.arg)
        elif isinstance(node, ast.Assign) and ast.unparse(node.value).startswith("const("):
            fixed.add(ast.unparse(node.targets[0]))  # it is folded away, and costs nothing
    _shorten_private(list(trees.values()), fixed)
    for tree in trees.values():
        _shorten_parameters(tree, keywords)
    return {name: _text(tree) for name, tree in trees.items()}
