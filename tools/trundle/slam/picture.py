"""Draws the map, the estimated path and, where it is known, the true one."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from trundle.logbook.occupancy import FREE, OCCUPIED
from trundle.slam.estimate import Estimate
from trundle.slam.occupancy import Occupancy
from trundle.slam.score import Score

_INK, _PATH, _TRUTH, _LANDMARK = "#1f2933", "#0f766e", "#a78bfa", "#d97706"
_UNSEEN = "#e3e7eb"


def draw(result: Estimate, grid: Occupancy | None, error: Score | None, title: str) -> Figure:
    figure = Figure((9, 8.5), dpi=110, layout="constrained")
    axes = figure.add_subplot()
    if grid:
        axes.set_facecolor(_UNSEEN)
        (left, bottom), (rows, columns) = grid.origin_m, grid.cells.shape
        axes.imshow(
            (grid.cells == FREE) + 2 * (grid.cells == OCCUPIED),
            cmap=ListedColormap([_UNSEEN, "white", _INK]),
            vmin=0,
            vmax=2,
            origin="lower",
            extent=(left, left + columns * grid.cell_m, bottom, bottom + rows * grid.cell_m),
            interpolation_stage="rgba",
        )
    if error:
        axes.plot(*error.truth_m.T, color=_TRUTH, linewidth=1.2, label="reference, aligned")
    axes.plot(*result.poses[:, :2].T, color=_PATH, linewidth=1, label="estimate")
    axes.plot(*result.poses[0, :2], "o", color=_PATH, markerfacecolor="white", label="start")
    walls = [(mark.start_m, mark.end_m) for mark in result.landmarks if mark.kind == "wall"]
    if walls:
        axes.add_collection(LineCollection(walls, color=_LANDMARK, linewidth=1, label="wall"))
    for kind, marker in (("corner", "s"), ("post", "o")):
        if places := [mark.start_m for mark in result.landmarks if mark.kind == kind]:
            axes.plot(*np.transpose(places), marker, color=_LANDMARK, markersize=4, label=kind)
    axes.set_aspect("equal", adjustable="box" if grid else "datalim")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda metres, _: f"{round(metres, 6):g} m")
    axes.tick_params(labelsize=8)
    axes.set_title(title, fontsize=11, parse_math=False)
    figure.legend(loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return figure
