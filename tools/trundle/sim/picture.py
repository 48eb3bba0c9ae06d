"""Draws a run: the truth, with the robot's own map and path laid over it."""

import math

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Polygon

from trundle.sim.body import Body
from trundle.sim.record import Record
from trundle.sim.scores.errors import to_room
from trundle.sim.scores.summary import Result, ending
from trundle.sim.scores.swept_floor import Sweep
from trundle.sim.transcript import Transcript
from trundle.sim.worlds.room import Pose

SOLID, MISSED, SWEPT = "#b4b8bf", "#ffe2a8", "#e3f1fb"
TRUE_PATH, BELIEVED, MAPPED, CONTACT, START = "#1f5fa8", "#d9730d", "#8e24aa", "#e00000", "#1b8a3a"
_RANGER_MM = 45  # the length of the arrow that marks one


def draw(record: Record, transcript: Transcript, sweep: Sweep, result: Result) -> Figure:
    left, bottom, right, top = np.array(record.world.room.bounds) / 1000 + (-0.1, -0.1, 0.1, 0.1)
    inches = min(10 / (right - left), 9 / (top - bottom))
    width, height = max((right - left) * inches + 0.8, 9), (top - bottom) * inches + 1.6
    figure = Figure((width, height), dpi=110, facecolor="white")
    axes = figure.add_axes((0.6 / width, 0.85 / height, 1 - 0.8 / width, 1 - 1.6 / height))
    _draw_truth(axes, record, sweep)
    _draw_belief(axes, record.origin, transcript)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", facecolor=SOLID)
    label_in_metres(axes)
    figure.suptitle(_title(record, result), y=1 - 0.12 / height, fontsize=11, parse_math=False)
    keys = [
        Patch(color=SWEPT, label="swept"),
        Patch(color=MISSED, label="missed"),
        Line2D([], [], color=TRUE_PATH, label="true path"),
        Line2D([], [], color=BELIEVED, linestyle="--", label="robot's path"),
        Line2D([], [], color=MAPPED, label="robot's map"),
        Line2D([], [], color=START, label="start"),
        Line2D([], [], color="black", label="end"),
        Line2D([], [], color=CONTACT, label="contact"),
    ]
    figure.legend(handles=keys, loc="lower center", ncols=8, frameon=False, fontsize=8.5)
    return figure


def label_in_metres(axes: Axes, units_per_metre: int = 1) -> None:
    axes.tick_params(labelsize=8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: f"{round(value / units_per_metre, 6):g} m")


def _title(record: Record, result: Result) -> str:
    second = [f"ceiling {result['ceiling']:.1%}"]
    if result["claimed"] is not None:
        second.append(f"claimed {result['claimed']:.1%}")
    if result["pose_error"] is not None:
        second.append(f"pose error {result['pose_error'] * 1000:.0f} mm")
    second.append(f"least gap {result['least_gap'] * 1000:.0f} mm")
    return (
        f"{record.world.room.name}, seed {result['seed']}: covered {result['coverage']:.1%} in "
        f"{result['seconds']:.0f} s, contacts {result['contacts']}, {ending(result)}\n"
        + ", ".join(second)
    )


def _draw_truth(axes: Axes, record: Record, sweep: Sweep) -> None:
    palette = np.array([list(bytes.fromhex(c[1:])) for c in (SOLID, MISSED, SWEPT)], np.uint8)
    rows, columns = sweep.floor.shape
    x, y = sweep.origin
    extent = x, x + columns * sweep.cell_mm, y, y + rows * sweep.cell_mm
    left, right, bottom, top = (mm / 1000 for mm in extent)
    pixels = palette[sweep.floor.astype(np.uint8) + sweep.swept]
    axes.imshow(pixels, origin="lower", extent=(left, right, bottom, top), interpolation="nearest")
    for ring in shapely.get_rings(shapely.get_parts(record.world.room.floor)):
        axes.plot(*shapely.get_coordinates(ring).T / 1000, color="#40444c", linewidth=1)
    path = record.path()
    axes.plot(*np.array(path)[:, :2].T / 1000, color=TRUE_PATH, linewidth=1)
    body = record.world.body
    _draw_body(axes, body, path[0], record.start_us, START)
    _draw_body(axes, body, path[-1], record.end_us, "black")
    for t_us, pose in body.contacts[:20]:
        _draw_body(axes, body, pose, t_us, CONTACT)
        when = f"{(t_us - record.start_us) / 1e6:.1f} s"
        axes.text(pose[0] / 1000, pose[1] / 1000, when, color=CONTACT, fontsize=8, zorder=6)


def _draw_body(axes: Axes, body: Body, pose: Pose, t_us: int, colour: str) -> None:
    """Its outline, a line to its nose, an arrow along each ranger's aim, and a ring for a lidar."""
    outline = to_room([*body.footprint.outline(), (0, 0)], pose) / 1000
    axes.add_patch(Polygon(outline, closed=False, fill=False, color=colour, zorder=5))
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
    for ranger in body.description.rangers:
        aim = math.radians(ranger.aim_deg) + ranger.on_turret * body.turret_at(t_us)
        ends = np.array([(0, 0), (math.cos(aim), math.sin(aim))]) * _RANGER_MM
        tail, tip = to_room(ends + (ranger.x_mm, ranger.y_mm), pose) / 1000
        axes.annotate("", tuple(tip), tuple(tail), arrowprops=arrow, zorder=5)
    if lidar := body.description.lidar:
        x, y = to_room((lidar.x_mm, lidar.y_mm), pose)[0] / 1000
        axes.plot(x, y, "o", color=colour, fillstyle="none", zorder=5)


def _draw_belief(axes: Axes, origin: Pose, transcript: Transcript) -> None:
    snapshot = transcript.map
    path = to_room([pose[1:3] for pose in transcript.poses], origin) / 1000
    axes.plot(*path.T, color=BELIEVED, linewidth=0.9, linestyle="--")
    axes.plot(*to_room(snapshot.dots, origin).T / 1000, ".", color=MAPPED, markersize=2)
    axes.plot(*to_room(snapshot.corners, origin).T / 1000, "s", color=MAPPED, markersize=4)
    for wall in snapshot.walls:
        axes.plot(*to_room(wall, origin).T / 1000, color=MAPPED, linewidth=1.5)
    for x, y, radius, confirmed in snapshot.objects:
        centre = to_room((x, y), origin)[0] / 1000
        style = "-" if confirmed else ":"
        axes.add_patch(
            Circle(
                tuple(centre), radius / 1000, fill=False, color=MAPPED, ls=style, lw=1.5, zorder=4
            )
        )
