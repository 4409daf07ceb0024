"""Lets a board free the constructors that run only once, as the clock starts."""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator

_REPEATS = ast.For | ast.While | ast.Lambda | ast.FunctionDef | ast.ListComp | ast.GeneratorExp


def _called(node: ast.AST) -> Iterator[str]:
    """What this code calls by name, outside its loops and inner functions."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, _REPEATS):
            if isinstance(child, ast.Call) and isinstance(child.func, ast.Name):
                yield child.func.id
            yield from _called(child)


def free_constructors(trees: Iterable[ast.Module], start: ast.Module) -> list[str]:
    """Each empties itself. It runs once if its class is named in only one place, which is a call
    in a function of `start` or in another such constructor. Returns those classes."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    mentions = Counter(n.id for n in nodes if isinstance(n, ast.Name))
    mentions += Counter(n.attr for n in nodes if isinstance(n, ast.Attribute))
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    alike = Counter(kind.name for kind in classes)
    constructors = {
        kind.name: method
        for kind in classes
        for method in kind.body
        if isinstance(method, ast.FunctionDef) and method.name == "__init__"
        if mentions[kind.name] == alike[kind.name] == 1
    }
    uses = Counter(n.id for n in ast.walk(start) if isinstance(n, ast.Name))
    functions = [n for n in start.body if isinstance(n, ast.FunctionDef) and uses[n.name] <= 1]
    freed = []
    for function in functions:  # which grows meanwhile
        for name in _called(function):
            if constructor := constructors.pop(name, None):
                functions.append(constructor)
                freed.append(name)
                constructor.body += ast.parse(f"{name}.__init__ = None").body
    return freed
