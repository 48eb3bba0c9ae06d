"""Takes out of a chip's image what only a laptop needs, as the chip's heap holds all of the code.

- `<< pad >> pad` shifts by nothing on a 32-bit chip.
- A constant that is imported becomes its value, which MicroPython does only within one module.
- Names that the compiler knows by their spelling, and `TYPE_CHECKING`, need no global.
- Private fields and the arguments of private functions share a few short names. Each distinct name
  costs about 20 bytes, and past a thousand or so MicroPython doubles its table of them.

Every edit stays within its lines, and the result behaves as the source does.
"""

import ast
import re
from collections.abc import Iterator

_SHIMS = "filters.native"
_Edit = tuple[int, int, int, int, str]  # first line and column, last line and column, new text


def shrink(sources: dict[str, bytes]) -> dict[str, bytes]:
    """`sources` are by path, and hold every module that may import from another."""
    trees = {path: ast.parse(text) for path, text in sources.items() if path.endswith(".py")}
    constants = {_module(path): _constants(tree) for path, tree in trees.items()}
    constants[_SHIMS] = {"PAD": 0}
    wanted = {
        (node.module, alias.name)
        for tree in trees.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    fixed, bases = _names_to_keep(list(trees.values()))
    shrunk = dict(sources)
    for path, tree in trees.items():
        if _module(path) != _SHIMS:
            passed_on = {name for module, name in wanted if module == _module(path)}
            edits = [*_inline(tree, constants, passed_on), *_rename_arguments(tree, fixed)]
            text = _apply(sources[path], [*edits, *_rename_fields(tree, fixed, bases)])
            shrunk[path] = re.sub(
                rb" << pad >> pad\b|(?<= )pad = int\(\(0\)\)$", b"", text, flags=re.M
            )
    return shrunk


def _module(path: str) -> str:
    return path.removesuffix(".py").replace("/", ".")


def _constants(tree: ast.Module) -> dict[str, int]:
    found = {}
    for node in tree.body:
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
                match value:
                    case ast.Constant(int(number)):
                        found[name] = number
                    case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
                        found[name] = -number
    return found


def _inline(
    tree: ast.Module, constants: dict[str, dict[str, int]], passed_on: set[str]
) -> Iterator[_Edit]:
    nodes = list(ast.walk(tree))
    bound = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    bound |= {n.arg for n in nodes if isinstance(n, ast.arg)} | passed_on
    bound |= _in_f_strings(nodes)
    values: dict[str, int] = {}
    for node in tree.body:
        match node:
            case ast.ImportFrom(str(module), names) if module in constants:
                known = constants[module]
                kept = []
                for alias in names:
                    name = alias.asname or alias.name
                    if alias.name in known and name not in bound:
                        values[name] = known[alias.name]
                    elif module != _SHIMS or alias.asname or name in bound:
                        kept.append(ast.unparse(alias))
                yield _over(node, f"from {module} import {', '.join(kept)}" if kept else "pass")
            case ast.Assign([ast.Name("TYPE_CHECKING")], ast.Constant(False)):
                values["TYPE_CHECKING"] = 0
                yield _over(node, "pass")
    for each in nodes:
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load) and each.id in values:
            yield _over(each, f"({values[each.id]})")


def _in_f_strings(nodes: list[ast.AST]) -> set[str]:
    """Python 3.11 does not say where these are."""
    inside = [each for node in nodes if isinstance(node, ast.JoinedStr) for each in ast.walk(node)]
    return {getattr(each, "id", "") or getattr(each, "attr", "") for each in inside}


def _names_to_keep(trees: list[ast.Module]) -> tuple[set[str], set[str]]:
    """Names that are reached by more than `self.name` or by position; and classes derived from."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    fixed, bases = _in_f_strings(nodes), set()
    for node in nodes:
        match node:
            case ast.Attribute(ast.Name("self")):
                pass
            case ast.Attribute(_, name) | ast.FunctionDef(name) | ast.Constant(str(name)):
                fixed |= {name} if name.startswith("_") else set()
            case ast.keyword(str(name)):
                fixed.add(name)
            case ast.Nonlocal(names):
                fixed.update(names)
            case ast.ClassDef():
                bases |= {ast.unparse(base).rpartition(".")[2] for base in node.bases}
                for line in node.body:
                    if isinstance(line, ast.Assign | ast.AnnAssign):
                        fixed |= {n.id for n in ast.walk(line) if isinstance(n, ast.Name)}
    return fixed, bases


def _rename_fields(tree: ast.Module, fixed: set[str], bases: set[str]) -> Iterator[_Edit]:
    """Only in a class that stands alone, or two modules could give one name to two fields."""
    for kind in tree.body:
        if isinstance(kind, ast.ClassDef) and not kind.bases and kind.name not in bases:
            short: dict[str, str] = {}
            for node in ast.walk(kind):
                private = isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)
                if isinstance(node, ast.Attribute) and private and node.attr not in fixed:
                    yield _over(node, "self." + short.setdefault(node.attr, f"_{len(short)}"))


def _rename_arguments(tree: ast.Module, fixed: set[str]) -> Iterator[_Edit]:
    members = [line for kind in tree.body if isinstance(kind, ast.ClassDef) for line in kind.body]
    for function in (*tree.body, *members):
        if isinstance(function, ast.FunctionDef) and re.match("_[a-z]", function.name):
            names = [each.arg for each in function.args.args if each.arg not in {"self", *fixed}]
            short = {name: f"_{index}" for index, name in enumerate(names)}
            for node in (*function.args.args, *(n for b in function.body for n in ast.walk(b))):
                if isinstance(node, ast.Name | ast.arg):
                    name = node.id if isinstance(node, ast.Name) else node.arg
                    if name in short:
                        line, column = node.lineno, node.col_offset
                        yield line, column, line, column + len(name.encode()), short[name]


def _over(node: ast.stmt | ast.expr, new: str) -> _Edit:
    return node.lineno, node.col_offset, node.end_lineno or 0, node.end_col_offset or 0, new


def _apply(text: bytes, edits: list[_Edit]) -> bytes:
    starts = [0, 0, *(match.end() for match in re.finditer(b"\n", text))]
    for line, column, end_line, end_column, new in sorted(edits, reverse=True):
        kept_lines = b"\n" * (end_line - line)
        before, after = text[: starts[line] + column], text[starts[end_line] + end_column :]
        text = before + new.encode() + kept_lines + after
    return text
