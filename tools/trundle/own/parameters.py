"""A mission's PARAMETERS: rows of name, default, range, unit and help, as the settings have."""

import ast
import re
from typing import Any, NamedTuple

from trundle.errors import BadInput

MOST_PARAMETERS = 16
_MOST = 999_999_999  # the robot reads nine digits
_NAME = re.compile(r"[a-z][a-z0-9_]{0,29}")
_WORD = re.compile(r"[a-z][a-z0-9_]{0,23}")
_LIST = re.compile(r"-?[0-9]{1,7}(,-?[0-9]{1,7}){1,5}")
_EXAMPLE = '("side_mm", 500, (100, 2000), "mm", "length of a side")'


class Parameter(NamedTuple):
    name: str
    default: int | str
    limits: tuple[Any, ...]  # least and most, or the words to choose from
    unit: str
    help: str


def parameters_of(tree: ast.Module, place: str) -> list[Parameter]:
    found: dict[str, Parameter] = {}
    for row in _rows(tree, place):
        try:
            parameter = _parameter(row)
            if parameter.name in found:
                raise ValueError(f"{parameter.name} is declared twice; remove one")
            if len(found) == MOST_PARAMETERS:
                raise ValueError(f"a mission has {MOST_PARAMETERS} parameters at most")
        except ValueError as error:
            raise BadInput(f"{place}, line {row.lineno}: {error}") from None
        found[parameter.name] = parameter
    return list(found.values())


def _rows(tree: ast.Module, place: str) -> list[ast.expr]:
    rows: list[ast.expr] = []
    for node in tree.body:
        match node:
            case (
                ast.Assign([ast.Name("PARAMETERS")], table)
                | ast.AnnAssign(ast.Name("PARAMETERS"), _, ast.expr() as table)
                | ast.AugAssign(ast.Name("PARAMETERS"), _, table)
            ):
                if not isinstance(table, ast.Tuple | ast.List):
                    raise BadInput(
                        f"{place}, line {node.lineno}: PARAMETERS is a list of rows; "
                        f"write it as [{_EXAMPLE}]"
                    )
                is_one_row = table.elts and isinstance(table.elts[0], ast.Constant)
                rows += [table] if is_one_row else table.elts
    return rows


def _parameter(row: ast.expr) -> Parameter:
    try:
        name, default, limits, unit, text = ast.literal_eval(row)
        limits = tuple(limits)
    except (ValueError, TypeError, RecursionError):
        raise ValueError(
            f"a parameter is a name, default, range, unit and help, written out: {_EXAMPLE}"
        ) from None
    if not (isinstance(name, str) and _NAME.fullmatch(name)) or name in ("mission", "signals"):
        raise ValueError(f"a parameter cannot be called {name!r:.40}; use a to z, digits and _")
    if not all(isinstance(each, str) and len(each) <= 100 for each in (unit, text)):
        raise ValueError(f"the unit and the help of {name} are texts, of up to 100 characters")
    if limits and all(isinstance(word, str) for word in limits):
        if not all(map(_WORD.fullmatch, limits)) or default not in limits:
            raise ValueError(f"the choices of {name} are lower-case words, the default among them")
    else:
        _check_numbers(name, default, limits)
    return Parameter(name, default, limits, _plain(unit), _plain(text))


def _check_numbers(name: str, default: object, limits: tuple[Any, ...]) -> None:
    is_list = isinstance(default, str) and _LIST.fullmatch(default)
    values: list[Any] = list(map(int, str(default).split(","))) if is_list else [default]
    if any(type(number) is not int or abs(number) > _MOST for number in (*values, *limits)):
        raise ValueError(
            f"{name} takes whole numbers of up to nine digits; count in a finer unit, "
            "as 500 thousandths for 0.5"
        )
    if len(limits) != 2 or not limits[0] <= min(values) <= max(values) <= limits[1]:
        raise ValueError(f"the range of {name} is (least, most), with the default inside it")


def _plain(text: str) -> str:
    """The robot's lines are ASCII."""
    return re.sub(r"[^ -~]", "?", text.replace("°", "deg").replace("µ", "u"))
