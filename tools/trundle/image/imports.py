"""What a module may import when it runs, on a robot with given parts."""

import ast
import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

STANDBY = "firmware.standby."
Facts = Mapping[str, frozenset[str]]  # PARTS and MISSIONS, as firmware/standby/parts.py has them


@dataclass(frozen=True)
class Import:
    module: str = ""
    names: tuple[str, ...] = ()  # of `from module import ...`
    line: int = 0
    deferred: bool = False  # it may never happen
    optional: bool = False  # the code is ready for it to fail


def imports_of(tree: ast.Module, package: str, facts: Facts) -> Iterator[Import]:
    """`package` is the one that a relative import counts from."""
    todo: list[tuple[ast.AST, Import]] = [(tree, Import())]
    while todo:
        node, within = todo.pop()
        for module, names in _named(node, package):
            yield replace(within, module=module, names=names, line=getattr(node, "lineno", 0))
        children: list[ast.AST] = list(ast.iter_child_nodes(node))
        match node:
            case ast.If(test, body, orelse) if (holds := truth(test, facts)) is not None:
                children = list(body if holds else orelse)
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.Lambda():
                within = replace(within, deferred=True)
            case ast.Try(_, handlers) if any(map(_catches_import_error, handlers)):
                within = replace(within, optional=True)
        todo += [(child, within) for child in children]


@functools.lru_cache(maxsize=1024)
def names_of(tree: ast.Module) -> set[str] | None:
    """All that a module may define, or None if there is no telling."""
    names = {"__name__", "__file__"}
    for node in ast.walk(tree):
        match node:
            case ast.alias("*") | ast.FunctionDef("__getattr__") | ast.Name("globals" | "exec"):
                return None
            case ast.alias(name, other):
                names.add(other or name.partition(".")[0])
            case ast.Name(name, ast.Store()) | ast.ClassDef(name):
                names.add(name)
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name):
                names.add(name)
    return names


def truth(test: ast.expr, facts: Facts) -> bool | None:
    """Of a condition on TYPE_CHECKING or on the robot's parts. None for any other."""
    match test:
        case ast.Name("TYPE_CHECKING") | ast.Attribute(_, "TYPE_CHECKING"):
            return False
        case ast.Compare(ast.Constant(word), [ast.In() | ast.NotIn() as sign], [ast.Name(name)]):
            return (word in facts[name]) == isinstance(sign, ast.In) if name in facts else None
        case ast.BoolOp(sign, values):
            truths = [truth(value, facts) for value in values]
            return None if None in truths else (all if isinstance(sign, ast.And) else any)(truths)
    return None


def _catches_import_error(handler: ast.ExceptHandler) -> bool:
    caught = ast.unparse(handler.type) if handler.type else "ImportError"
    return "ImportError" in caught or "Exception" in caught


def _named(node: ast.AST, package: str) -> list[tuple[str, tuple[str, ...]]]:
    """Import statements, and the modules that are given by name to firmware/lazy.py."""
    match node:
        case ast.Import(aliases):
            return [(alias.name, ()) for alias in aliases]
        case ast.ImportFrom(module, aliases, level):
            parents = package.split(".")[: package.count(".") + 2 - level] if level else []
            whole = ".".join(filter(None, [*parents, module]))
            return [(whole, tuple(alias.name for alias in aliases if alias.name != "*"))]
        case ast.Call(
            ast.Attribute(ast.Name("lazy"), "load") | ast.Name("__import__"),
            [ast.Constant(str(name)), *_],
        ):
            return [(name, ())]
        case ast.Call(ast.Attribute(ast.Name("lazy"), "standby"), [ast.Constant(str(name))]):
            return [(STANDBY + name, ())]
        case (
            ast.Assign([ast.Name("COMMANDS")], table)
            | ast.AugAssign(ast.Name("COMMANDS"), _, table)
            | ast.AnnAssign(ast.Name("COMMANDS"), _, ast.expr() as table)
        ):
            return [(STANDBY + name, ()) for name in map(_command_module, ast.walk(table)) if name]
    return []


def _command_module(row: ast.AST) -> str:
    match row:
        case ast.Tuple([ast.Constant(), ast.Constant(str(module)), _, _, _]):
            return module
    return ""
