"""Draws a described robot from above, with its nose up."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from shapely import affinity

from trundle.description import Description
from trundle.overview.sight import SIDES, Beam, Sight, outline

_INK, _BODY, _WHEEL, _BLIND, _FOLD = "#1f2933", "#eef1f4", "#9aa5b1", "#dc2626", "#d97706"
_COLOURS = ("#0f766e", "#2563eb", "#7c3aed", "#65a30d", "#db2777", "#0891b2", "#854d0e", "#475569")
_MARGIN_MM = 170  # round the body, in the close view
_WIDEST_MM = 1750  # from the middle, in the wide one
_LABEL_MM = 24  # across
_BAND_MM = 14, 44  # of a blind side, from the body
_WHEEL_MM = 54, 22  # across, unless the description says; and wide


def draw(robot: Description, sight: Sight) -> Figure:
    figure = Figure((11, 7), dpi=100, layout="constrained")
    close, wide = figure.subplots(1, 2)
    body = robot.body
    reach_mm = max((beam.far_mm + body.length_mm for beam in sight.beams), default=body.length_mm)
    views = (
        (close, "The body", max(body.length_mm, body.width_mm) / 2 + _MARGIN_MM),
        (wide, "How far it sees", min(reach_mm, _WIDEST_MM)),
    )
    for axes, title, half_mm in views:
        _draw_body(axes, robot)
        for beam, colour in zip(sight.beams, 2 * _COLOURS):
            _draw_beam(axes, beam, colour)
            _shape(axes, beam.fold_back(body), _FOLD, alpha=0.55, width=5, zorder=3)
        for side in sight.blind_sides + sight.panned_sides:
            _draw_blind(axes, robot, SIDES.index(side), side in sight.panned_sides, axes is close)
        ahead_mm = body.centre_x_mm - half_mm, body.centre_x_mm + half_mm
        axes.set(xlim=(half_mm, -half_mm), ylim=ahead_mm, aspect="equal", title=title)
        axes.set(xlabel="y: left, mm", ylabel="x: forward, mm")
        axes.grid(alpha=0.25)
    _label_sensors(close, sight)
    if keys := _legend(sight):
        figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    figure.suptitle(robot.name, parse_math=False, fontweight="bold")
    return figure


def _shape(
    axes: Axes, shape: shapely.Geometry, colour: str, width: float = 0, **style: Any
) -> None:
    """Areas are filled, and lines are `width` wide. The page's x is the robot's y."""
    for part in shapely.get_parts(shape):
        points = shapely.get_coordinates(part)[:, ::-1]
        if isinstance(part, shapely.LineString):
            axes.plot(*points.T, color=colour, linewidth=width, solid_capstyle="butt", **style)
        elif not part.is_empty:
            axes.add_patch(Polygon(points, facecolor=colour, **style))


def _draw_body(axes: Axes, robot: Description) -> None:
    drive, body = robot.drive, robot.body
    _shape(axes, outline(body), _BODY, edgecolor=_INK, linewidth=1.5, zorder=2)
    half_x, half_y = (drive.wheel_mm or _WHEEL_MM[0]) / 2, _WHEEL_MM[1] / 2
    axles_mm = drive.wheelbase_mm / 2 * (drive.kind == "mecanum")
    for x in {axles_mm, -axles_mm}:
        for y in (drive.track_mm / 2, -drive.track_mm / 2):
            wheel = shapely.box(x - half_x, y - half_y, x + half_x, y + half_y)
            _shape(axes, wheel, _WHEEL, zorder=2)
            for along in (-half_x / 2, 0, half_x / 2) if axles_mm else ():  # the rollers form an X
                lean = half_y * np.sign(x * y)
                ends = (x + along - lean, y - half_y), (x + along + lean, y + half_y)
                _shape(axes, shapely.LineString(ends), "white", width=1, zorder=2)
    axes.plot(0, 0, "+", color=_INK, zorder=4)


def _draw_beam(axes: Axes, beam: Beam, colour: str) -> None:
    if any(beam.pan_deg):
        _shape(axes, beam.area(beam.near_mm, beam.far_mm), colour, alpha=0.11, zorder=1)
    if beam.kind == "sonar":
        cone = beam.area(beam.near_mm, beam.far_mm, panned=False)
        _shape(axes, cone, colour, alpha=0.2, zorder=3)
    elif beam.kind == "ir":
        _shape(axes, beam.area(0, beam.near_mm, False), colour, 1.3, linestyle=":", zorder=4)
        _shape(axes, beam.area(beam.near_mm, beam.far_mm, False), colour, 1.8, zorder=4)


def _draw_blind(
    axes: Axes, robot: Description, quarter_turns: int, panned: bool, labelled: bool
) -> None:
    body = outline(robot.body)
    left, bottom, right, top = body.bounds
    band = body.buffer(_BAND_MM[1]).difference(body.buffer(_BAND_MM[0]))
    wedge = affinity.rotate(
        shapely.Polygon([(0, 0), (2, 1.9), (2, -1.9)]), 90 * quarter_turns, (0, 0)
    )
    wedge = affinity.scale(wedge, right - left, top - bottom, origin=(0, 0))
    side = band.intersection(affinity.translate(wedge, robot.body.centre_x_mm))
    _shape(axes, side, _BLIND, alpha=0.12 if panned else 0.3, zorder=2)
    if labelled:
        at = side.representative_point()
        style: dict[str, Any] = {"ha": "center", "va": "center", "color": _BLIND, "zorder": 5}
        words = "seen by the turret alone" if panned else "blind"
        axes.text(at.y, at.x, words, rotation=90 * (quarter_turns % 2), **style)


def _label_sensors(axes: Axes, sight: Sight) -> None:
    """Those that share a place are set a little way along their aims."""
    for beam, colour in zip(sight.beams, 2 * _COLOURS):
        shared = (
            sum(np.hypot(b.x_mm - beam.x_mm, b.y_mm - beam.y_mm) < _LABEL_MM for b in sight.beams)
            > 1
        )
        aim = np.radians(beam.aim_deg)
        at = (
            beam.y_mm + _LABEL_MM * shared * np.sin(aim),
            beam.x_mm + _LABEL_MM * shared * np.cos(aim),
        )
        box = {"boxstyle": "circle,pad=0.2", "color": colour}
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "zorder": 6}
        axes.text(*at, _sign(beam), color="white", fontweight="bold", bbox=box, **style)


def _sign(beam: Beam) -> str:
    number = beam.name.rpartition(" ")[2] if beam.name[-1].isdigit() else ""
    return number if beam.kind == "ir" else beam.kind[0].upper() + number


def _legend(sight: Sight) -> list[Line2D | Patch]:
    keys: list[Line2D | Patch] = []
    for beam, colour in zip(sight.beams, 2 * _COLOURS):
        pans = ", panned" * (any(beam.pan_deg) and beam.kind != "lidar")
        label = f"{beam.name}: {beam.part}, {beam.near_mm:g} to {beam.far_mm:g} mm{pans}"
        keys.append(Line2D([], [], color=colour, linewidth=3, label=label))
    if sight.fold_backs_mm:
        keys.append(Patch(color=_FOLD, alpha=0.55, label="too near: it reads as farther"))
    if sight.blind_sides:
        keys.append(Patch(color=_BLIND, alpha=0.3, label="a blind side"))
    return keys
