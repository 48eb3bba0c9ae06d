"""Takes out of a chip's image what only a laptop needs, as the chip's heap holds all of the code.

- `<< pad >> pad` shifts by nothing on a 32-bit chip.
- A constant that is imported becomes its value, which MicroPython does only within one module.
- Names that the compiler knows by their spelling, and `TYPE_CHECKING`, need no global.

Every edit stays within its lines, and the result behaves as the source does.
"""

import ast
import re
from collections.abc import Iterator

_SHIMS = "filters.native"
_Edit = tuple[ast.stmt | ast.expr, str]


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
    shrunk = dict(sources)
    for path, tree in trees.items():
        if _module(path) != _SHIMS:
            passed_on = {name for module, name in wanted if module == _module(path)}
            text = _apply(sources[path], list(_edits(tree, constants, passed_on)))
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


def _edits(
    tree: ast.Module, constants: dict[str, dict[str, int]], passed_on: set[str]
) -> Iterator[_Edit]:
    nodes = list(ast.walk(tree))
    bound = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    bound |= {n.arg for n in nodes if isinstance(n, ast.arg)} | passed_on
    in_strings = {id(n) for f in nodes if isinstance(f, ast.JoinedStr) for n in ast.walk(f)}
    bound |= {n.id for n in nodes if isinstance(n, ast.Name) and id(n) in in_strings}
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
                yield node, f"from {module} import {', '.join(kept)}" if kept else "pass"
            case ast.Assign([ast.Name("TYPE_CHECKING")], ast.Constant(False)):
                values["TYPE_CHECKING"] = 0
                yield node, "pass"
    for each in nodes:
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load) and each.id in values:
            yield each, f"({values[each.id]})"


def _apply(text: bytes, edits: list[_Edit]) -> bytes:
    starts = [0, 0, *(match.end() for match in re.finditer(b"\n", text))]
    spans = [
        (starts[n.lineno] + n.col_offset, starts[n.end_lineno or 0] + (n.end_col_offset or 0), new)
        for n, new in edits
    ]
    for start, end, new in sorted(spans, reverse=True):
        text = text[:start] + new.encode() + b"\n" * text.count(b"\n", start, end) + text[end:]
    return text
