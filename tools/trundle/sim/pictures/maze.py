"""Draws a run in a maze: the true walls and path, and what the robot made of them."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from trundle.link.message import Message
from trundle.logbook.scene import Scene
from trundle.sim.pictures.style import (
    CONTACT,
    MAPPED,
    START,
    TRUE_PATH,
    draw_house,
    label_in_metres,
    place_name,
)
from trundle.sim.record import Record
from trundle.sim.scores.errors import to_room
from trundle.sim.worlds.maze.layout import Layout
from trundle.sim.worlds.room import Shape

_WALL, _DOOR, _GOAL = "#40444c", "#d9730d", "#d5efd9"
_PLACES = {
    "junction": ("o", MAPPED, "junction"),
    "dead_end": ("s", "#6b7280", "dead end"),
    "alcove": ("^", "#6b7280", "alcove"),
    "door_shut": ("X", CONTACT, "asked: stayed shut"),
    "door_open": ("D", START, "asked: opened"),
}


def draw(record: Record, layout: Layout, title: str) -> Figure:
    figure = Figure((8, 8.6), dpi=100, facecolor="white", layout="constrained")
    axes = figure.add_subplot(aspect="equal")
    if layout.goal:
        _fill(axes, layout.finish, color=_GOAL, label="goal")
    _fill(axes, layout.walls, color=_WALL)
    if layout.doors:
        leaves = shapely.union_all([door.leaf(0) for door in layout.doors])
        _fill(axes, leaves, color=_DOOR, linewidth=2, label="door")
    draw_house(axes, record.world, record.start_us)
    path = np.array(record.path())[:, :2] / 1000
    axes.plot(*path.T, color=TRUE_PATH, linewidth=1.2, label="true path")
    axes.plot(*path[0], "*", color=START, markersize=13, label="start")
    if contacts := [pose[:2] for _, pose in record.world.body.contacts]:
        axes.plot(*np.array(contacts).T / 1000, "P", color=CONTACT, label="contact")
    scene = Scene()
    for line in record.lines:
        scene.hear(Message(line.text), 0)
    for kind, (marker, colour, name) in _PLACES.items():
        if points := [place[1:] for place in scene.map.places if place[0] == kind]:
            x, y = to_room(points, record.origin).T / 1000
            axes.plot(x, y, marker, color=colour, markersize=7, label=name)
    label_in_metres(axes)
    title = f"{place_name(record.world)}, {title}".replace(", asked", "\nasked")
    axes.set_title(title, fontsize=10, parse_math=False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _fill(axes: Axes, shape: Shape, color: str, linewidth: float = 0.5, label: str = "") -> None:
    parts = map(shapely.geometry.polygon.orient, shapely.get_parts(shape))
    rings = shapely.get_rings(list(parts))
    paths = (Path(shapely.get_coordinates(ring) / 1000, closed=True) for ring in rings)
    outline = Path.make_compound_path(*paths)
    axes.add_patch(PathPatch(outline, color=color, linewidth=linewidth, label=label or None))
