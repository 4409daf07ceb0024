"""Gives the firmware's variables, functions and classes a few short, shared names.

A board keeps every distinct name in RAM for good, and past 1,260 of them it needs another 9 kB in
one piece, which a plain ESP32 with its radio on does not have.
"""

import ast
import builtins
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count

_Function = ast.FunctionDef | ast.Lambda
# MicroPython's own objects have or call these, and something of ours might be called the same.
_BUILT_IN = {"self", "args", "errno", "value", "buffer", "socket", *dir(builtins), *dir(int)}
_BUILT_IN |= {"const", "mount", "umount", "stat", "readinto", "ioctl"}


def _nodes(trees: Iterable[ast.AST]) -> Iterator[ast.AST]:
    return (node for tree in trees for node in ast.walk(tree))


def _shorten_parameters(node: ast.AST, fixed: set[str], first: int = 0) -> None:
    """`first` keeps an inner function's names apart from those that it closes over."""
    if isinstance(node, _Function):
        inside = list(_nodes(node.body if isinstance(node.body, list) else [node.body]))
        taken = {one.arg for one in inside if isinstance(one, ast.arg)}  # shadowed further in
        taken |= {n for one in inside if isinstance(one, ast.Nonlocal) for n in one.names}
        for parameter in [*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs]:
            if parameter.arg not in fixed | taken | {"self"}:
                old, parameter.arg = parameter.arg, f"_{first}"
                first += 1
                for one in inside:
                    if isinstance(one, ast.Name) and one.id == old:
                        one.id = parameter.arg
    for child in ast.iter_child_nodes(node):
        _shorten_parameters(child, fixed, first)


def _field(node: ast.AST) -> str | None:
    """Where this node holds a name."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.alias):
        return "name"
    return {ast.Name: "id", ast.Attribute: "attr"}.get(type(node))


def _names(nodes: Iterable[ast.AST]) -> set[str]:
    return {getattr(node, field) for node in nodes if (field := _field(node))}


def _declared(body: list[ast.stmt]) -> Iterator[str]:
    """What the statements of a module or a class bind."""
    for statement in body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            yield statement.name
        else:
            stored = (n for n in ast.walk(statement) if isinstance(n, ast.Name))
            yield from (node.id for node in stored if isinstance(node.ctx, ast.Store))


def _members(kind: ast.ClassDef) -> set[str]:
    own = (n for n in ast.walk(kind) if isinstance(n, ast.Attribute))
    return {n.attr for n in own if ast.unparse(n.value) == "self"} | set(_declared(kind.body))


def _namespaces(trees: list[ast.Module]) -> list[set[str]]:
    """Names that one module or one object could hold together. Heirs count as one class."""
    found = [_names(n for n in ast.walk(t) if not isinstance(n, ast.Attribute)) for t in trees]
    classes = [node for node in _nodes(trees) if isinstance(node, ast.ClassDef)]
    bases = {ast.unparse(base).rpartition(".")[2] for kind in classes for base in kind.bases}
    related = [_members(kind) for kind in classes if kind.bases or kind.name in bases]
    return [*found, *map(_members, classes), set().union(*related)]


def _foreign(tree: ast.Module, modules: set[str]) -> Iterator[str]:
    """What it imports from elsewhere, and whatever it reaches through that."""
    imported = set()
    for node in ast.walk(tree):
        ours = getattr(node, "module", None) in modules
        if isinstance(node, ast.Import | ast.ImportFrom) and not ours:
            imported |= {alias.name for alias in node.names} - modules
    yield from imported
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node).partition(".")[0] in imported:
            yield node.attr


def _fixed(node: ast.AST) -> Iterable[str]:
    """Names that are needed as they are."""
    match node:
        case ast.Call(func=ast.Attribute(attr=name)):
            return [] if "_" in name else [name]  # one word may well be MicroPython's method
        case (
            ast.ClassDef(name=name, bases=[_, *_]) | ast.arg(arg=name) | ast.keyword(arg=str(name))
        ):
            return [name]
        case ast.alias(asname=str(name)) | ast.ExceptHandler(name=str(name)):
            return [name]
        case ast.Nonlocal(names=names):
            return names
        case ast.Constant(value=str(text)) if re.fullmatch(r"[\w\s]+", text):
            return text.split()  # for getattr, or the fields of a record
        case ast.Assign(targets=[ast.Name(id=name)], value=ast.Call(func=ast.Name(id="const"))):
            return [name] if name.startswith("_") else []  # folded away, so it costs nothing
    return []


def shorten(ours: dict[str, ast.Module], libraries: list[ast.Module]) -> dict[str, str]:
    """`ours` is by file name, and is changed. An attribute in `libraries` keeps its name.

    Returns the new name of each that was changed.
    """
    trees = list(ours.values())
    keywords = {n.arg for n in _nodes(trees + libraries) if isinstance(n, ast.keyword) and n.arg}
    for tree in trees:
        _shorten_parameters(tree, keywords)

    modules = {path.removesuffix(".py") for path in ours}
    theirs = _names(n for n in _nodes(libraries) if not isinstance(n, ast.Name))
    fixed = _BUILT_IN | theirs | modules
    fixed |= {name for tree in trees for name in _foreign(tree, modules)}
    fixed |= {name for node in _nodes(trees) for name in _fixed(node)}
    classes = [node for node in _nodes(trees) if isinstance(node, ast.ClassDef)]
    defined = {name for tree in trees for name in _declared(tree.body)}
    defined = defined.union(*map(_members, classes)) - fixed

    namespaces, short = _namespaces(trees), dict[str, str]()
    uses = Counter(name for namespace in namespaces for name in namespace)
    for name in sorted(defined, key=lambda name: (-uses[name], name)):
        if not name.startswith("__"):
            used = {short.get(n, n) for one in namespaces if name in one for n in one}
            short[name] = next(new for n in count() if (new := f"n{n}") not in used)
    for node in _nodes(trees):
        if field := _field(node):
            setattr(node, field, short.get(getattr(node, field), getattr(node, field)))
        elif isinstance(node, ast.Global):
            node.names = [short.get(name, name) for name in node.names]
    return short
