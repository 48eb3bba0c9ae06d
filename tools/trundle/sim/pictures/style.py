"""What every picture shares: its colours, its axes, and how the robot looks."""

import math

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon

from trundle.sim.body import Body
from trundle.sim.house.names import in_short
from trundle.sim.scores.errors import to_room
from trundle.sim.world import World
from trundle.sim.worlds.room import Pose

SOLID, MISSED, SWEPT = "#b4b8bf", "#ffe2a8", "#e3f1fb"
TRUE_PATH, BELIEVED, MAPPED, CONTACT, START = "#1f5fa8", "#d9730d", "#8e24aa", "#e00000", "#1b8a3a"
RUG, DARK, LOW, FEET = "#a1887f", "#111111", "#6d4c41", "#00897b"
_RANGER_MM = 45  # the length of the arrow that marks one


def label_in_metres(axes: Axes, units_per_metre: int = 1) -> None:
    axes.tick_params(labelsize=8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: f"{round(value / units_per_metre, 6):g} m")


def place_name(world: World) -> str:
    return world.room.name + (f" with house={in_short(world.house)}" if world.house else "")


def draw_house(axes: Axes, world: World, start_us: int, units_per_metre: int = 1) -> list[Artist]:
    """The rug, the dark side, low things, and each place of the walker. Returns their legend."""
    unit_mm = 1000 / units_per_metre
    things, drawn = world.body.furnishings, list[Artist]()
    for part in shapely.get_parts(things.rug) if things.rug else ():
        if part.area:
            corners = shapely.get_coordinates(part.exterior) / unit_mm
            rug = Polygon(corners, fill=False, hatch="..", color=RUG, alpha=0.5, label="rug")
            drawn.append(axes.add_patch(rug))
    if dark := things.dark:
        ends = np.array(dark[:2]) + np.outer((0, dark.length), dark[2:4])
        drawn += axes.plot(*ends.T / unit_mm, color=DARK, linewidth=5, label="dark")
    for x, y, radius in np.array(things.low) / unit_mm:
        drawn.append(axes.add_patch(Circle((x, y), radius, color=LOW, zorder=3, label="low")))
    for t_us, feet in world.walker.visits if world.walker else ():
        for x, y, radius in np.array(feet) / unit_mm:
            foot = Circle((x, y), radius, color=FEET, alpha=0.3, label="walker")
            drawn.append(axes.add_patch(foot))
        axes.text(x, y, f"{(t_us - start_us) / 1e6:.0f} s", color=FEET, fontsize=7, ha="center")
    return list({artist.get_label(): artist for artist in drawn}.values())


def draw_body(axes: Axes, body: Body, pose: Pose, t_us: int, colour: str) -> None:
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
