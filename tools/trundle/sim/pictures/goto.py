"""Draws a run of `goto`: the truth, with the robot's particles and its first plan."""

import re
import textwrap

import numpy as np
import shapely
from matplotlib.figure import Figure
from numpy.typing import NDArray

from trundle.sim.pictures.style import (
    BELIEVED,
    CONTACT,
    MAPPED,
    SOLID,
    START,
    TRUE_PATH,
    draw_body,
    draw_house,
    place_name,
)
from trundle.sim.record import Record
from trundle.sim.transcript import Transcript


def draw(record: Record, transcript: Transcript, goal: tuple[int, int], title: str) -> Figure:
    body = record.world.body
    figure = Figure((8, 7), dpi=100, facecolor="white", layout="constrained")
    axes = figure.add_subplot(aspect="equal", facecolor=SOLID, xlabel="m", ylabel="m")
    for part in shapely.get_parts(body.room.floor):
        for index, ring in enumerate(shapely.get_rings(part)):
            corners = shapely.get_coordinates(ring).T / 1000
            axes.fill(*corners, facecolor=SOLID if index else "white", edgecolor="#40444c")
    draw_house(axes, record.world, record.start_us)
    path = np.array(record.path())[:, :2] / 1000
    looks = [body.pose_at(line.t_us)[:2] for line in transcript.states if line.text == "LOCALISE"]
    axes.plot(*_first(record, "particles").T, ".", color=MAPPED, label="first particles", zorder=5)
    axes.plot(*_first(record, "plan").T, "--", color=BELIEVED, label="first plan")
    axes.plot(*path.T, color=TRUE_PATH, label="true path")
    axes.plot(*np.reshape(looks, (-1, 2)).T / 1000, "o", mfc="none", color=TRUE_PATH, label="look")
    axes.plot(*path[0], "s", color=START, label="start")
    axes.plot(goal[0] / 1000, goal[1] / 1000, "+", color="black", markersize=16, label="goal")
    draw_body(axes, body, body.pose_at(record.end_us), record.end_us, "black")
    for _, (x, y, _) in body.contacts[:20]:
        axes.plot(x / 1000, y / 1000, "x", color=CONTACT, markersize=12)
    figure.suptitle(
        textwrap.fill(f"{place_name(record.world)}, {title}", 80), fontsize=11, parse_math=False
    )
    figure.legend(loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return figure


def _first(record: Record, word: str) -> NDArray[np.float64]:
    """The points, in metres, of the first snapshot that has such lines."""
    points: list[tuple[str, str]] = []
    for _, text in record.lines:
        if text.startswith(word + " "):
            points += re.findall(r"[=;](-?[0-9]+),(-?[0-9]+)", text)
        elif points and text.startswith("mapped"):
            break
    return np.asarray(np.array(points, float).reshape(-1, 2) / 1000)
