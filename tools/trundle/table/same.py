"""Columns that say the same thing twice, as centimetres and rounded inches do."""

import numpy as np

from trundle.table.model import Column
from trundle.table.units import ratio

_MOST_DECIMALS = 6


def most_exact(columns: list[Column]) -> Column | None:
    """The one that the others are roundings of, or None if they differ by more."""
    first, *others = columns
    if not others:
        return first
    if any(column.quantity != first.quantity for column in others):
        return None
    scales = [ratio(c.unit, first.unit) if c.unit and first.unit else 1.0 for c in columns]
    steps = [_last_digit(column) * scale for column, scale in zip(columns, scales)]
    for column, scale, step in zip(columns, scales, steps):
        apart = abs(column.values * scale - first.values)
        # Two columns in one unit are two measurements, unless they are equal.
        slack = 0 if column.unit == first.unit else (step + steps[0]) / 2
        if np.isnan(apart).all() or np.nanmax(apart) > slack + 1e-6:
            return None
    # The finest is nearest the truth, unless its decimals came of converting whole numbers.
    whole = [at for at, column in enumerate(columns) if _last_digit(column) == 1]
    finest = min(range(len(columns)), key=steps.__getitem__)
    exact = [
        at
        for at in whole
        if _is_rounding(columns[finest], scales[finest] / scales[at], columns[at])
    ]
    return columns[min(exact, key=steps.__getitem__, default=finest)]


def _is_rounding(column: Column, scale: float, of: Column) -> bool:
    return bool(np.nanmax(abs(of.values / scale - column.values)) <= _last_digit(column) / 2 + 1e-9)


def _last_digit(column: Column) -> float:
    values = column.numbers
    for decimals in range(_MOST_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-9):
            return 10.0**-decimals
    return 10.0**-_MOST_DECIMALS
