"""Runs the robot's feature finder on one turn of a capture, and draws what it found."""

import itertools
import math
import statistics
from typing import TYPE_CHECKING, NamedTuple

from trundle.lidar.turns import Turn
from trundle.onboard import robot_module

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_FEATURES = 200


class Shapes(NamedTuple):
    """In metres from the lidar: x ahead, y to the left."""

    points: list[tuple[float, float]]
    segments: list[tuple[float, ...]]  # x0, y0, x1, y1
    corners: list[tuple[float, ...]]
    posts: list[tuple[float, ...]]  # x, y, radius


def find_shapes(turn: Turn) -> Shapes:
    scans, features = robot_module("nav.lidar.scan"), robot_module("nav.lidar.features")
    sensor, scan = scans.Sensor(), scans.Scan(len(turn))
    steps = [(a - b) % 360_000 for (a, _), (b, _) in itertools.pairwise(turn)]
    sensor.step_mdeg = min(statistics.median_low(steps or [0]), 10_000)
    sensor.farthest_mm = scans.FARTHEST_MM
    for sample in turn:
        scan.add(*sample)
    found = features.Features(sensor, _MOST_FEATURES)
    for _ in found.extract(scan):
        pass
    metres = [(word - scans.BIAS) / 1000 for word in scan.points[: scan.end]]
    shapes = Shapes([*zip(metres[:: scans.ROW], metres[1 :: scans.ROW])], [], [], [])
    for row in range(0, found.end, features.ROW):
        kind, x, y, size, normal_mdeg, _ = found.table[row : row + features.ROW]
        if kind == features.SEGMENT:
            normal = math.radians(normal_mdeg / 1000)
            dx, dy = -size * math.sin(normal), size * math.cos(normal)
            shapes.segments.append(_metres(x - dx, y - dy, x + dx, y + dy))
        elif kind == features.POST:
            shapes.posts.append(_metres(x, y, size))
        else:
            shapes.corners.append(_metres(x, y))
    return shapes


def draw(shapes: Shapes, title: str) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle

    figure = Figure((8, 7), dpi=100, layout="constrained")
    axes = figure.add_subplot()
    axes.plot(*zip(*shapes.points), ".", color="#52606d", markersize=3, label="points", zorder=3)
    for number, (x0, y0, x1, y1) in enumerate(shapes.segments):
        label = None if number else "segments"
        axes.plot((x0, x1), (y0, y1), color="#2bb0a4", linewidth=3, label=label)
    if shapes.corners:
        axes.plot(*zip(*shapes.corners), "s", color="#8e24aa", fillstyle="none", label="corners")
    for number, (x, y, radius) in enumerate(shapes.posts):
        axes.add_patch(Circle((x, y), radius, color="#d97706", label=None if number else "posts"))
    axes.plot(0, 0, ">", color="black", label="lidar")
    axes.set(xlabel="ahead, m", ylabel="left, m")
    axes.set_aspect("equal", "datalim")
    axes.set_title(title, fontsize=11, parse_math=False)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure


def _metres(*mm: float) -> tuple[float, ...]:
    return tuple(round(each) / 1000 for each in mm)
