"""Gives private names, and the arguments of functions, a few short names that all modules share.

Each distinct name stays on a chip's heap, and the 1261st costs 7.7 kB, as MicroPython then doubles
its table of them.
"""

import ast
import re
from collections.abc import Iterable, Iterator, Mapping

from trundle.image.edits import (
    Edit,
    apply,
    in_f_strings,
    loaded,
    module_of,
    over,
    parse_all,
    running,
)

_BUSY_BUILT_INS = ("abs", "len", "max", "min")
_PRIVATE = re.compile("_[a-zA-Z]")


def shorten_names(
    sources: dict[str, bytes], kept: set[str], *, private: bool, arguments: bool
) -> dict[str, bytes]:
    trees, shrunk = parse_all(sources), dict(sources)
    fixed, families = kept | _names_to_keep(list(trees.values())), _families(trees.values())
    for path, tree in trees.items():
        edits = list(_rename_arguments(tree, fixed)) if arguments else []
        if private:
            edits += [*_rename_members(tree, fixed, families), *_rename_globals(tree, fixed)]
        functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        used = loaded([node for function in functions for node in ast.walk(function)])
        aliases = "".join(f"\n{name} = {name}" for name in _BUSY_BUILT_INS if name in used)
        shrunk[path] = apply(sources[path], edits) + aliases.encode()
    return shrunk


def _names_to_keep(trees: list[ast.Module]) -> set[str]:
    """Names that are reached by more than `self.name` or by position."""
    nodes = [node for tree in trees for node in running(tree)]
    fixed = in_f_strings(nodes) | {"self"}
    for node in nodes:
        match node:
            case ast.Attribute(ast.Name("self")):
                pass
            case ast.Attribute(_, name):
                fixed |= {name} if name.startswith("_") else set()
            case ast.alias(name, other):
                fixed |= {each for each in (name, other or "") if each.startswith("_")}
            case ast.keyword(str(name)) | ast.Constant(str(name)):
                fixed.add(name)
            case ast.Nonlocal(names):
                fixed.update(names)
            case ast.ClassDef():
                for line in node.body:
                    if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
                        fixed |= {n.id for n in ast.walk(line) if isinstance(n, ast.Name)}
                    for decorator in getattr(line, "decorator_list", ()):
                        fixed |= loaded(list(ast.walk(decorator)))
    return fixed


def _families(trees: Iterable[ast.Module]) -> dict[str, dict[str, str]]:
    """By class, a table for its members' short names. Classes that are related share one."""
    tables: dict[str, dict[str, str]] = {}
    for node in (node for tree in trees for node in ast.walk(tree)):
        match node:
            case ast.ClassDef(name, bases):
                related = [name, *(ast.unparse(base).rpartition(".")[2] for base in bases)]
            case ast.alias(name, str(other)) | ast.Assign([ast.Name(name)], ast.Name(other)):
                related = [name, other]
            case _:
                continue
        joined = [id(tables.setdefault(name, {})) for name in related]
        tables = {k: tables[name] if id(v) in joined else v for k, v in tables.items()}
    return tables


def _rename_members(
    tree: ast.Module, fixed: set[str], families: dict[str, dict[str, str]]
) -> Iterator[Edit]:
    for kind in tree.body:
        if isinstance(kind, ast.ClassDef):
            short = families[kind.name]
            fields = [node for node in ast.walk(kind) if isinstance(node, ast.Attribute)]
            for field in fields:
                if _PRIVATE.match(field.attr) and field.attr not in fixed:
                    yield over(field, "self." + short.setdefault(field.attr, f"_{len(short)}"))
            for method in _functions(kind):
                if _PRIVATE.match(method.name) and method.name not in fixed:
                    yield _rename(method, short.setdefault(method.name, f"_{len(short)}"))


def _rename_globals(tree: ast.Module, fixed: set[str]) -> Iterator[Edit]:
    """Their short names end in `_`, so that no argument hides one."""
    nodes = list(ast.walk(tree))
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    lines = [node for node in tree.body if isinstance(node, ast.Assign | ast.AnnAssign)]
    targets = [n for line in lines for n in ast.walk(line) if isinstance(n, ast.Name)]
    names = {f.name for f in functions} | {n.id for n in targets if isinstance(n.ctx, ast.Store)}
    # What else binds a name does so by a text, which is not edited.
    others = [node for node in nodes if node not in functions]
    names -= fixed | {getattr(node, key, None) for node in others for key in ("name", "arg")}
    short = {name: f"_{i}_" for i, name in enumerate(sorted(filter(_PRIVATE.match, names)))}
    for node in nodes:
        match node:
            case ast.Name(name) if name in short:
                yield over(node, short[name])
            case ast.FunctionDef(name) if name in short:
                yield _rename(node, short[name])
            case ast.Global(listed):
                yield over(node, "global " + ", ".join(short.get(n, n) for n in listed))


def _functions(scope: ast.AST) -> Iterator[ast.FunctionDef]:
    """Those that it defines itself, under an `if` or not."""
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.FunctionDef):
            yield node
        elif not isinstance(node, ast.ClassDef):
            yield from _functions(node)


def _rename(function: ast.FunctionDef, name: str) -> Edit:
    column = function.col_offset + len("def ")
    return function.lineno, column, function.lineno, column + len(function.name.encode()), name


def _rename_arguments(tree: ast.Module, fixed: set[str]) -> Iterator[Edit]:
    members = [line for kind in tree.body if isinstance(kind, ast.ClassDef) for line in kind.body]
    for function in (*tree.body, *members):
        if isinstance(function, ast.FunctionDef):
            names = [each.arg for each in function.args.args if each.arg not in fixed]
            short = {name: f"_{index}" for index, name in enumerate(names)}
            for node in (*function.args.args, *(n for b in function.body for n in ast.walk(b))):
                if isinstance(node, ast.Name | ast.arg):
                    name = node.id if isinstance(node, ast.Name) else node.arg
                    if name in short:
                        line, column = node.lineno, node.col_offset
                        yield line, column, line, column + len(name.encode()), short[name]


def long_names(sources: Mapping[str, bytes], shrunk: Mapping[str, bytes]) -> dict[str, str]:
    """Each renamed function as `module:Class.method`, by what the chip calls it."""

    def by_line(files: Mapping[str, bytes]) -> dict[tuple[str, int], str]:
        return {
            (path, function.lineno): f"{module_of(path)}:{prefix}{function.name}"
            for path, tree in parse_all(files).items()
            for scope in (tree, *(node for node in tree.body if isinstance(node, ast.ClassDef)))
            for prefix in [scope.name + "." if isinstance(scope, ast.ClassDef) else ""]
            for function in _functions(scope)
        }

    long = by_line(sources)
    return {name: long[at] for at, name in by_line(shrunk).items() if name != long[at]}
