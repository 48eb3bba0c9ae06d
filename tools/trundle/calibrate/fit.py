"""What one step of a calibration found."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


class Trace(NamedTuple):
    """Points and a line with the same label share a colour."""

    style: Literal["points", "line", "before", "dropped"]
    label: str
    x: ArrayLike
    y: ArrayLike


class Panel(NamedTuple):
    title: str
    x_label: str
    y_label: str
    traces: list[Trace]
    square: bool = False


@dataclass
class Fit:
    summary: str
    settings: dict[str, str]
    panels: list[Panel] = field(default_factory=list)
    problem: str | None = None  # why it is rejected, and the remedy


def listed(values: Iterable[float]) -> str:
    return ",".join(str(round(value)) for value in values)


def curve_text(points: Iterable[tuple[float, float]]) -> str:
    return ",".join(f"{round(x)}:{round(y)}" for x, y in points)


def rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def solve(columns: list[ArrayLike], values: ArrayLike) -> tuple[Floats, Floats]:
    """Linear least squares: the weight of each column, and what is left over."""
    matrix, wanted = np.array(columns, float).T, np.asarray(values, float)
    weights = np.linalg.lstsq(matrix, wanted, rcond=None)[0].astype(float)
    return weights, wanted - matrix @ weights
