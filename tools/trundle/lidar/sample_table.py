"""Tells which columns of a table are a lidar's samples, and in what units."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trundle.errors import BadInput
from trundle.lidar.turns import FARTHEST_DEG, ONE_WAY, Floats, Samples, split_turns
from trundle.table import Column, Table, listed
from trundle.table.same import most_exact
from trundle.table.units import ratio

_ANGLE = r"\b(ang(le|les|ule|ulo|olo)?|theta|θ|phi|bearing|azimuth|winkel)\d*\b"
_DISTANCE = r"\b(dist\w*|ranges?|r|rho|radius|d|abstand|entfernung)\d*\b"
_OTHER = r"\b(x|y|z|min|max|increment|step|start|end|yaw|heading|pose|odom\w*|robot)\b"
_NO_DISTANCE = r"\b(q|qual\w*|intens\w*|strength|signal|conf\w*|time\w*|t|index|flag)\b"
_COUNTER_CLOCKWISE = r"\b(ccw|(counter|anti) ?clockwise)\b"
_FARTHEST_RAD = 6.5
_LEAST_VIEW_DEG = 10
_WIDEST_STEP_DEG = 30
_LEAST_TO_JUDGE = 20  # samples
_ROOM_MM = 30, 50_000  # the median distance that a lidar could give
_LEAST_IN_MM = 500  # the farthest distance, if it is to be taken for mm unasked


class Choices(NamedTuple):
    """What the user may say of a capture. Each is the option of that name."""

    angle: str | None = None
    distance: str | None = None
    angle_unit: str | None = None
    distance_unit: str | None = None
    counter_clockwise: bool = False
    decimal: str | None = None
    sheet: str | None = None
    topic: str | None = None


def table_turns(table: Table, choices: Choices) -> list[Samples]:
    """What it assumes joins the table's notes."""
    for column in table.columns:  # the last row may be cut short
        if table.short and table.short[-1][0] == table.lines[-1]:
            column.values = column.values[:-1]
        column.unread = [cell for cell in column.unread if cell[0] != table.lines[-1]]
    table.columns = [column for column in table.columns if len(column.numbers)]
    if angle := _angle_column(table, choices):
        return _polar_turns(table, angle, _distance_column(table, angle, choices), choices)
    if axes := _axes(table):
        return _cartesian_turns(table, *axes, choices)
    raise BadInput(
        f"it has no column of angles, nor of x and y, in {listed(table.columns)}; "
        "name them with --angle and --distance"
    )


def _angle_column(table: Table, choices: Choices) -> Column | None:
    if choices.angle:
        return table.named(choices.angle, "--angle")
    headed = _headed(table, "angle", _ANGLE)
    if headed or _axes(table, headed_only=True):
        return _only(headed, "angles", "--angle", _sweeps) if headed else None
    sweeping = [c for c in table.columns if not c.unit and _sweeps(c) and not _is_other(c)]
    if not sweeping:
        return None
    angle = _only(sweeping, "angles", "--angle", _comes_round, _spans_a_turn, _is_no_count)
    table.notes.append(f"no heading says so, but {angle.name} is taken for the angles")
    return angle


def _distance_column(table: Table, angle: Column, choices: Choices) -> Column:
    if choices.distance:
        return table.named(choices.distance, "--distance")
    if headed := [c for c in _headed(table, "length", _DISTANCE) if c is not angle]:
        return _only(headed, "distances", "--distance")
    rest = [c for c in table.columns if c is not angle and not c.unit and not _is_other(c)]
    rest = list(filter(_is_no_quality, rest))
    if not rest:
        raise BadInput(f"it has no distances beside {angle.name}; name them with --distance")
    return _only(rest, "distances", "--distance", _rises_and_falls, _is_no_byte, _is_never_negative)


def _headed(table: Table, quantity: str, pattern: str) -> list[Column]:
    found = [c for c in table.columns if c.quantity == quantity or c.is_headed(pattern)]
    found = [c for c in found if c.quantity in (quantity, None, "counts")]
    return [column for column in found if not column.is_headed(_OTHER)]


def _is_other(column: Column) -> bool:
    return column.is_headed(f"{_NO_DISTANCE}|{_DISTANCE}")


def _only(
    columns: list[Column], what: str, option: str, *tests: Callable[[Column], bool]
) -> Column:
    """Each test in turn weeds out those that fail it, unless all do."""
    for test in tests:
        columns = list(filter(test, columns)) or columns
    if column := most_exact(columns):
        return column
    raise BadInput(f"the {what} could be any of {listed(columns)}; choose with {option}")


def _sweeps(column: Column) -> bool:
    """Whether it stays within a circle, and mostly steps one way."""
    values = column.numbers
    steps = np.diff(values)
    one_way = max(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    within = -FARTHEST_DEG / 2 <= values.min() and values.max() <= FARTHEST_DEG
    return bool(within and one_way > ONE_WAY * len(steps))


def _comes_round(column: Column) -> bool:
    """A clock sweeps too, but neither wraps nor ends near a full circle."""
    values = column.numbers
    return bool(np.abs(np.diff(values)).max(initial=0) > np.ptp(values) / 2) or _spans_a_turn(
        column
    )


def _spans_a_turn(column: Column) -> bool:
    span = float(np.ptp(column.numbers))
    return any(0.9 < span / circle < 1.04 for circle in (360, math.tau))


def _is_no_count(column: Column) -> bool:
    values = column.numbers
    return bool(values[0] not in (0, 1) or (np.diff(values) != 1).any())


def _rises_and_falls(column: Column) -> bool:
    steps = np.diff(column.numbers)
    return bool((steps > 0).any() and (steps < 0).any())


def _is_no_quality(column: Column) -> bool:
    return _is_no_byte(column) or len(np.unique(column.numbers)) > _LEAST_TO_JUDGE


def _is_no_byte(column: Column) -> bool:
    """As flags, qualities and strengths are."""
    values = column.numbers
    return bool(values.max() > 255 or (values % 1).any())


def _is_never_negative(column: Column) -> bool:
    return bool(column.numbers.min() >= -1)  # which some write for no return


def _axes(table: Table, headed_only: bool = False) -> tuple[Column, Column] | None:
    xs, ys = ([c for c in table.columns if c.is_headed(rf"\b{axis}\b")] for axis in "xy")
    if any(column.is_headed(r"\b(heading|yaw)\b") for column in table.columns):
        return None  # a robot's path
    if len(xs) == len(ys) == 1:
        return xs[0], ys[0]
    varied = [column for column in table.columns if np.ptp(column.numbers)]  # less a level z
    if headed_only or len(varied) != 2 or any(map(_is_never_negative, varied)):
        return None
    table.notes.append("no heading says so, but the columns are taken for x and y")
    return varied[0], varied[1]


def _polar_turns(table: Table, angle: Column, distance: Column, choices: Choices) -> list[Samples]:
    if angle is distance:
        raise BadInput(f"{angle.name} cannot be both; give --angle and --distance")
    angle.refuse_words()
    distance.refuse_words()
    if lacking := np.count_nonzero(np.isnan(angle.values)):
        table.notes.append(f"{lacking} rows have no angle, and are left out")
    kept = ~np.isnan(angle.values)
    degrees = angle.values[kept] * ratio(_angle_unit(angle, choices, table.notes), "deg")
    lengths = np.nan_to_num(distance.values[kept])
    mm = lengths * ratio(_length_unit(distance, lengths, choices, table.notes), "mm")
    if choices.counter_clockwise or angle.is_headed(_COUNTER_CLOCKWISE):
        degrees = -degrees
    elif degrees.min() < -_LEAST_VIEW_DEG or "rad" in (choices.angle_unit or angle.unit or ""):
        table.notes.append("angles are taken as clockwise; if not, give --counter-clockwise")
    return split_turns(degrees, mm)


def _cartesian_turns(table: Table, x: Column, y: Column, choices: Choices) -> list[Samples]:
    x.refuse_words()
    y.refuse_words()
    left = y.in_unit(x.unit) if x.unit and y.unit and not choices.distance_unit else y.values
    points = np.nan_to_num(x.values + 1j * left)
    if (missed := np.count_nonzero(points == 0)) > len(points) / 2:
        table.notes.append(f"{missed} of its {len(points)} points are 0, 0: no return")
    points = points[points != 0]
    if not len(points):
        return []
    unit = _length_unit(x if x.unit else y, abs(points), choices, table.notes)
    table.notes.append("x is taken as ahead of the lidar, and y as to its left")
    return split_turns(-np.angle(points, deg=True), abs(points) * ratio(unit, "mm"))


def _angle_unit(column: Column, choices: Choices, notes: list[str]) -> str:
    if choices.angle_unit:
        return choices.angle_unit
    values = column.numbers
    enough = len(values) >= _LEAST_TO_JUDGE
    if column.quantity != "angle":
        column.unit = "rad" if enough and abs(values).max() < _FARTHEST_RAD else "deg"
        if column.unit == "rad":
            notes.append(f"{column.name} is taken as radians; if not, give --angle-unit")
    assert column.unit
    degrees = values * ratio(column.unit, "deg")
    steps = np.diff(degrees)
    goes_on = len(steps) and (np.mean(steps > 0) > 0.99 or np.mean(steps < 0) > 0.99)
    too_wide = abs(degrees).max() > FARTHEST_DEG and not (
        goes_on and np.median(abs(steps)) < _WIDEST_STEP_DEG
    )
    if too_wide or (enough and np.ptp(degrees) < _LEAST_VIEW_DEG):
        raise BadInput(
            f"{column.name} runs from {values.min():g} to {values.max():g}, which in "
            f"{column.unit} is no lidar's turn; give --angle-unit, or another column with --angle"
        )
    return column.unit


def _length_unit(column: Column, lengths: Floats, choices: Choices, notes: list[str]) -> str:
    returns = lengths[lengths > 0]
    if choices.distance_unit or not len(returns):
        return choices.distance_unit or "mm"
    median, far = np.percentile(returns, (50, 99))
    stated = column.unit if column.quantity == "length" else None
    unit = stated or ("m" if median < _ROOM_MM[0] else "mm")
    if not _ROOM_MM[0] <= median * ratio(unit, "mm") <= _ROOM_MM[1]:
        why = f"which in {unit} is no room's"
    elif not stated and unit == "mm" and far < _LEAST_IN_MM:
        why = "which could be in mm or in cm"
    else:
        if not stated:
            notes.append(f"{column.name} is taken as {unit}; if not, give --distance-unit")
        return unit
    marks = f"--decimal {column.other_decimal} or " * bool(column.other_decimal)
    raise BadInput(
        f"the median of {column.name} is {median:g}, {why}; "
        f"give {marks}--distance-unit, or another column with --distance"
    )
