"""Draws the columns of a table against one of them. Those in the same unit share a panel."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from trundle.errors import BadInput
from trundle.table import Column, Table, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_COLUMNS = 16
_FEW_POINTS = 60  # so few are marked too


def choose_columns(
    table: Table, names: Sequence[str], x_name: str | None, with_states: bool = False
) -> tuple[Column | None, list[Column]]:
    """What to draw against, which is the time if there is one; and what to draw."""
    times = (c for c in table.columns if c.quantity == "time" or c.is_headed(r"^(t|time)\b"))
    x = table.named(x_name, "--x") if x_name else next(times, None)
    ys = [table.named(name, "COLUMN") for name in names if not (with_states and name == "state")]
    ys = ys if names else [column for column in table.columns if column is not x]
    if not (ys or with_states):
        raise BadInput(f"there is nothing to draw but {listed(table.columns)}")
    if len(ys) > MOST_COLUMNS:
        raise BadInput(f"name up to {MOST_COLUMNS} columns after the file, from {listed(ys)}")
    for column in filter(None, (x, *ys)):
        column.refuse_words()
    return x, ys


def draw(
    x: Column | None, ys: Sequence[Column], title: str, states: Sequence[str] = ()
) -> "Figure":
    """`states` has the mission's state in each row, if that is to be drawn."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    panels: dict[str, list[Column]] = {}
    for column in ys:
        panels.setdefault(column.unit or column.name, []).append(column)
    across = x.values if x else np.arange(1.0, len(ys[0].values) + 1)
    is_path = bool(x and len(panels) == 1 and x.quantity == "length" and x.unit == ys[0].unit)
    with rc_context({"text.parse_math": False, "agg.path.chunksize": 10_000}):
        count = len(panels) + bool(states)
        height = 7 if is_path else max(4, 0.8 + 2 * count)
        figure = Figure((10, height), dpi=100, layout="constrained")
        grid = figure.subplots(count, sharex=True, squeeze=False)
        for axes, columns in zip(grid[:, 0], panels.values()):
            lines = [
                axes.plot(across, each.values, lw=1.1, marker=".", ms=_marker_size(each))[0]
                for each in columns
            ]
            labels = [each.label or each.place for each in columns]
            axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
            axes.set_ylabel(columns[0].unit or "")
            axes.ticklabel_format(style="plain", useOffset=False)
            axes.grid(alpha=0.3)
        axes = grid[-1, 0]
        if states:
            axes.step(across, states, where="post", lw=1.1)
            axes.grid(alpha=0.3)
        elif is_path:
            axes.set_aspect("equal", "datalim")
        axes.set_xlabel((x.label or x.place) if x else "row")
        figure.suptitle(title, fontsize=11)
    return figure


def _marker_size(column: Column) -> float:
    """A point between two gaps has no line, and would not show."""
    return 5 if len(column.numbers) < _FEW_POINTS else 2 * bool(np.isnan(column.values).any())
