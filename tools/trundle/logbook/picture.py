"""Draws what the robot believed: its map, its path and the floor that it swept."""

import cmath
import math

from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from trundle.logbook.occupancy import CELL_MM, OCCUPIED, UNKNOWN, Grid, footprint, on_floor
from trundle.logbook.scene import Scene

_INK, _PATH, _SWEPT, _OBJECT = "#1f2933", "#0f766e", "#c4ebe2", "#d97706"
_SENSORS = {"ir": "#db2777", "lidar": "#db2777", "sonar": "#2563eb"}
_AIM_MM = 45
_ZONES = {"keep_out": "#dc2626", "area": "#2563eb"}


def draw(scene: Scene, grid: Grid, title: str) -> Figure:
    columns, rows = grid.size
    left, bottom = grid.origin_mm
    right, top = left + columns * CELL_MM, bottom + rows * CELL_MM
    figure = Figure((9, min(max(8 * rows / columns, 3), 11) + 0.8), dpi=110, layout="constrained")
    axes = figure.add_subplot()
    axes.imshow(
        (grid.cells == UNKNOWN) + 2 * (grid.cells == OCCUPIED) * bool(scene.map.tiles),
        cmap=ListedColormap(["white", "#eceff2", "#9aa5b1"]),
        vmin=0,
        vmax=2,
        origin="lower",
        extent=(left, right, bottom, top),
    )
    swept = scene.run.swept() if scene.run and scene.coverage != 0 else []
    prints = [footprint(pose, scene.shape) for pose in swept]
    axes.add_collection(PolyCollection(prints, color=_SWEPT, linewidth=0))
    axes.plot([p.x_mm for p in scene.path], [p.y_mm for p in scene.path], color=_PATH, lw=1)
    for x0, y0, x1, y1 in scene.map.walls:
        axes.plot((x0, x1), (y0, y1), color=_INK, linewidth=2.5)
    for points, marker, size in ((scene.map.dots, ".", 2), (scene.map.corners, "s", 5)):
        axes.plot([x for x, _ in points], [y for _, y in points], marker, color=_INK, ms=size)
    for x, y, radius, confirmed in scene.map.objects:
        axes.add_patch(Circle((x, y), radius, color=_OBJECT, fill=bool(confirmed), zorder=3))
    for zone in scene.zone_list:
        colour = _ZONES[zone.kind]
        axes.add_patch(Polygon(zone.corners(), fill=False, ls="--", color=colour, zorder=3))
    axes.plot(0, 0, "o", color=_PATH, markerfacecolor="white")
    if scene.path:
        body = footprint(scene.path[-1], scene.shape)
        axes.add_patch(Polygon(body, fill=False, color=_INK, zorder=4))
        for kind, x, y, mdeg in scene.shape.sensors:
            aim = cmath.rect(_AIM_MM * (kind != "lidar"), math.radians(mdeg / 1000))
            ends = (
                on_floor(scene.path[-1], x, y),
                on_floor(scene.path[-1], x + aim.real, y + aim.imag),
            )
            axes.plot(*zip(*ends), "o-", color=_SENSORS[kind], ms=3, markevery=[0], lw=1, zorder=5)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda mm, _: f"{mm / 1000:g} m")
    axes.tick_params(labelsize=8)
    axes.set_title(title, fontsize=11, parse_math=False)
    return figure
