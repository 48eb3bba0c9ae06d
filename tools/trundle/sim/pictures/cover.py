"""Draws a run of `cover`: the truth, with the robot's own map and path laid over it."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from trundle.sim.pictures.style import (
    BELIEVED,
    CONTACT,
    MAPPED,
    MISSED,
    SOLID,
    START,
    SWEPT,
    TRUE_PATH,
    draw_body,
    draw_house,
    label_in_metres,
    place_name,
)
from trundle.sim.record import Record
from trundle.sim.scores.errors import to_room
from trundle.sim.scores.summary import Result, ending
from trundle.sim.scores.swept_floor import Sweep
from trundle.sim.transcript import Transcript
from trundle.sim.worlds.room import Pose


def draw(record: Record, transcript: Transcript, sweep: Sweep, result: Result) -> Figure:
    left, bottom, right, top = np.array(record.world.room.bounds) / 1000 + (-0.1, -0.1, 0.1, 0.1)
    inches = min(10 / (right - left), 9 / (top - bottom))
    width, height = max((right - left) * inches + 0.8, 9), (top - bottom) * inches + 1.6
    figure = Figure((width, height), dpi=110, facecolor="white")
    axes = figure.add_axes((0.6 / width, 0.85 / height, 1 - 0.8 / width, 1 - 1.6 / height))
    _draw_truth(axes, record, sweep)
    house_keys = draw_house(axes, record.world, record.start_us)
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
        *house_keys,
    ]
    figure.legend(handles=keys, loc="lower center", ncols=8, frameon=False, fontsize=8.5)
    return figure


def _title(record: Record, result: Result) -> str:
    second = [f"ceiling {result['ceiling']:.1%}"]
    if result["claimed"] is not None:
        second.append(f"claimed {result['claimed']:.1%}")
    if result["pose_error"] is not None:
        second.append(f"pose error {result['pose_error'] * 1000:.0f} mm")
    second.append(f"least gap {result['least_gap'] * 1000:.0f} mm")
    if result["contacts"]:
        second.append(f"longest push {result['longest_push']:.1f} s")
    return (
        f"{record.world.description.name} in {place_name(record.world)}, "
        f"seed {result['seed']}: covered {result['coverage']:.1%} in "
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
    draw_body(axes, body, path[0], record.start_us, START)
    draw_body(axes, body, path[-1], record.end_us, "black")
    for t_us, pose in body.contacts[:20]:
        draw_body(axes, body, pose, t_us, CONTACT)
        when = f"{(t_us - record.start_us) / 1e6:.1f} s"
        axes.text(pose[0] / 1000, pose[1] / 1000, when, color=CONTACT, fontsize=8, zorder=6)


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
