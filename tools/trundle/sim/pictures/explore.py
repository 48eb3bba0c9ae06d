"""Draws a simulated run with a lidar: the robot's grid and landmarks over the true room."""

import numpy as np
import shapely
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from trundle.lidar.lines import QUARTER_MM
from trundle.sim.pictures.style import (
    BELIEVED,
    CONTACT,
    MAPPED,
    SOLID,
    SWEPT,
    TRUE_PATH,
    draw_body,
    draw_house,
    label_in_metres,
)
from trundle.sim.record import Record
from trundle.sim.scores.errors import to_room
from trundle.sim.transcript import Transcript

_OCCUPIED, _TRUTH = "#3c4048", "#1b8a3a"


def draw_run(
    record: Record,
    transcript: Transcript,
    squares: NDArray[np.uint8],
    corner_mm: tuple[int, int],
    title: str,
) -> Figure:
    room, origin, snapshot = record.world.room, record.origin, transcript.map
    left, bottom, right, top = np.array(room.bounds) / 1000 + (-0.2, -0.2, 0.2, 0.2)
    height = min(8 * (top - bottom) / (right - left), 9) + 1
    figure = Figure((9, height), dpi=100, facecolor="white", layout="constrained")
    axes = figure.add_subplot()
    x, y = corner_mm
    axes.imshow(
        squares,
        ListedColormap([SOLID, SWEPT, _OCCUPIED]),
        vmin=0,
        vmax=2,
        origin="lower",
        interpolation="nearest",
        extent=(x, x + squares.shape[1] * QUARTER_MM, y, y + squares.shape[0] * QUARTER_MM),
        transform=Affine2D().rotate(origin[2]).translate(*origin[:2]).scale(0.001) + axes.transData,
    )
    for ring in shapely.get_parts(room.floor.boundary):
        axes.plot(*np.array(ring.coords).T / 1000, color=_TRUTH, linewidth=0.8)
    for wall in to_room(snapshot.walls, origin).reshape(-1, 2, 2):
        axes.plot(*wall.T / 1000, color=MAPPED, linewidth=2)
    axes.plot(*to_room(snapshot.corners, origin).T / 1000, "s", color=MAPPED, fillstyle="none")
    for post in snapshot.objects:
        centre = tuple(to_room(post[:2], origin)[0] / 1000)
        axes.add_patch(Circle(centre, post[2] / 1000, color=MAPPED, fill=False, linewidth=2))
    house_keys = draw_house(axes, record.world, record.start_us)
    axes.plot(*np.array(record.path())[:, :2].T / 1000, color=TRUE_PATH)
    believed = to_room([pose[1:3] for pose in transcript.poses], origin)
    axes.plot(*believed.T / 1000, "--", color=BELIEVED)
    draw_body(axes, record.world.body, origin, record.start_us, TRUE_PATH)
    for _, (contact_x, contact_y, _) in record.world.body.contacts:
        axes.plot(contact_x / 1000, contact_y / 1000, "x", color=CONTACT, markersize=14)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", facecolor=SOLID)
    label_in_metres(axes)
    figure.suptitle(title, fontsize=10, parse_math=False)
    keys = [
        Patch(color=SWEPT, label="free"),
        Patch(color=_OCCUPIED, label="occupied"),
        Patch(color=SOLID, label="unknown"),
        Line2D([], [], color=MAPPED, label="landmarks"),
        Line2D([], [], color=_TRUTH, label="true room"),
        Line2D([], [], color=TRUE_PATH, label="true path"),
        Line2D([], [], color=BELIEVED, linestyle="--", label="robot's path"),
        *house_keys,
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=7, frameon=False, fontsize=8.5)
    return figure
