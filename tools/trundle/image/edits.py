"""Reads the sources of an image, and edits them with every line left at its number."""

import ast
import re
from collections.abc import Iterator, Mapping

SHIMS = "filters.native"
Edit = tuple[int, int, int, int, str]  # first line and column, last line and column, new text


def parse_all(sources: Mapping[str, bytes]) -> dict[str, ast.Module]:
    paths = [path for path in sources if path.endswith(".py") and module_of(path) != SHIMS]
    return {path: ast.parse(sources[path]) for path in paths}


def running(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, less what only a type checker reads."""
    yield node
    hints = getattr(node, "annotation", None), getattr(node, "returns", None)
    children = [child for child in ast.iter_child_nodes(node) if child not in hints]
    match node:
        case ast.If(ast.Name("TYPE_CHECKING") | ast.Constant(0), _, orelse):
            children = list(orelse)
    for child in children:
        yield from running(child)


def module_of(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def loaded(nodes: list[ast.AST]) -> set[str]:
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}


def in_f_strings(nodes: list[ast.AST]) -> set[str]:
    """Python 3.11 does not say where these are."""
    inside = [each for node in nodes if isinstance(node, ast.JoinedStr) for each in ast.walk(node)]
    return {getattr(each, "id", "") or getattr(each, "attr", "") for each in inside}


def over(node: ast.stmt | ast.expr, new: str) -> Edit:
    return node.lineno, node.col_offset, node.end_lineno or 0, node.end_col_offset or 0, new


def apply(text: bytes, edits: list[Edit]) -> bytes:
    starts = [0, 0, *(match.end() for match in re.finditer(b"\n", text))]
    for line, column, end_line, end_column, new in sorted(edits, reverse=True):
        kept_lines = b"\n" * (end_line - line)
        before, after = text[: starts[line] + column], text[starts[end_line] + end_column :]
        text = before + new.encode() + kept_lines + after
    return text
