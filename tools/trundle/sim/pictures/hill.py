"""Draws a run of `hill`: the ground's height, and the true path in each phase."""

import itertools

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from shapely.plotting import patch_from_polygon

from trundle.sim.pictures.style import CONTACT, SOLID, START, draw_house, label_in_metres
from trundle.sim.record import Record
from trundle.sim.transcript import Transcript
from trundle.sim.worlds.hill.terrain import HillRoom

_PHASES = dict.fromkeys(("MOUNT", "APPROACH", "CLIMB"), "climb")
_PHASES |= {"SUMMIT": "find the top", "DESCEND": "descend", "DONE": "descend"}
_COLOURS = {"search": "#1f5fa8", "climb": "#8e24aa", "find the top": "black", "descend": "#00897b"}


def draw(record: Record, transcript: Transcript, title: str) -> Figure:
    room, body = record.world.room, record.world.body
    left, bottom, right, top = np.array(room.bounds) + (-100, -100, 100, 100)
    height = min(max(7.4 * (top - bottom) / (right - left), 3), 7.4) + 1
    figure = Figure((8, height), dpi=100, layout="constrained")
    axes = figure.subplots()
    axes.add_patch(patch_from_polygon(room.outline, facecolor="white", edgecolor="#40444c"))
    if isinstance(room, HillRoom):
        _draw_ground(axes, room)
    for x, y, radius in room.posts:
        axes.add_patch(Circle((x, y), radius, facecolor=SOLID, edgecolor="#40444c", zorder=2))
    draw_house(axes, record.world, record.start_us, 1000)
    changes = [(t_us, _PHASES.get(name, "search")) for t_us, name in transcript.states]
    for (from_us, phase), (to_us, _) in itertools.pairwise([*changes, (record.end_us, "")]):
        path = np.array(body.poses_between(from_us, to_us))
        axes.plot(path[:, 0], path[:, 1], color=_COLOURS[phase], linewidth=1.2)
    for phase, colour in _COLOURS.items():
        axes.plot([], [], color=colour, label=phase)
    touches = np.array([pose[:2] for _, pose in body.contacts]).reshape(-1, 2)
    axes.plot(*touches.T, "x", color=CONTACT, markersize=5, label="contact")
    axes.add_patch(
        Circle(record.origin[:2], body.footprint.radius, fill=False, color=START, label="start")
    )
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", facecolor=SOLID)
    label_in_metres(axes, 1000)
    figure.suptitle(title, fontsize=10, parse_math=False, wrap=True)
    figure.legend(loc="outside lower center", ncols=8, frameon=False, fontsize=8.5)
    return figure


def _draw_ground(axes: Axes, room: HillRoom) -> None:
    hill = room.hill
    rug = shapely.Point(room.rug[:2]).buffer(room.rug.radius).intersection(room.outline)
    for part in shapely.get_parts(rug):
        if part.area:
            axes.add_patch(patch_from_polygon(part, color="#eef1e6"))
    for share in np.linspace(1, 0, 9):
        colour = 1 - 0.12 * (1 - share), 0.93 - 0.3 * (1 - share), 0.8 - 0.5 * (1 - share)
        axes.add_patch(patch_from_polygon(hill.spread(r * share for r in hill.runs), color=colour))
    for edge in hill.cliffs():
        axes.plot(*np.array(edge).T, color="#6d4c1d", linewidth=2.5)
    axes.plot([], [], color="#6d4c1d", linewidth=2.5, label="cliff")
    axes.plot(hill.x, hill.y, "w^", markeredgecolor="black", label="top", zorder=5)
