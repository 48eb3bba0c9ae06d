"""Threads a Mecanum robot through a gap that is hardly wider than its body.

Sliding along the wall would carry it past. So it measures the gap with its lidar, lines up square
to it, and creeps down the middle.
"""

from control.fixed import HALF_TURN_MDEG, TRIG_BITS, cos, sin, wrap
from filters.native import const
from fsm.local_planner import nearest_multiple
from fsm.rover import Rover
from nav.lidar.scan import BIAS, ROW
from nav.map import occupancy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

NEEDS = "mecanum", "large_map"

_AHEAD_MM = const(220)  # of the body: a gap is looked for as far as this,
_ASIDE_MM = const(300)  # and with its middle this near
_FAN_MDEG = const(64000)  # to each side of the way that the route leads
_FAN_STEP_MDEG = const(4000)
_LEAST_SPARE_MM = const(14)  # of width, as measured between the worst points of each side
_MOST_SPARE_MM = const(110)  # a wider gap is no trouble
_LINED_UP_MM = const(8)
_LINED_UP_MDEG = const(3000)
_LEAD_MM = const(30)  # ahead on the middle line, is the point that it pursues
_STUCK_TICKS = const(100)
_GAIN_MM = const(10)  # counts as progress


def thread(rover: Rover, way_mdeg: int) -> "Generator[None, None, bool]":
    """True if there is such a gap in about this direction, and the robot got through it."""
    pilot, chassis = rover.pilot, rover.chassis
    rover.rest()
    x_mm, y_mm, points = pilot.x_mm, pilot.y_mm, _near_points(rover)
    best, depth_mm = (0, 0, 0), chassis.length_mm // 2 + _AHEAD_MM
    sight_mm = depth_mm + chassis.length_mm // 2  # where the nose will be
    for mdeg in range(way_mdeg - _FAN_MDEG, way_mdeg + _FAN_MDEG + 1, _FAN_STEP_MDEG):
        yield
        width_mm, left_mm = nearest_gap(points, cos(mdeg), sin(mdeg), sight_mm, chassis.width_mm)
        if best[0] < width_mm < chassis.width_mm + _MOST_SPARE_MM:
            best = width_mm, left_mm, mdeg
    width_mm, left_mm, mdeg = best
    if not width_mm:
        return False
    c, s = cos(mdeg), sin(mdeg)
    x_mm, y_mm = x_mm - (left_mm * s >> TRIG_BITS), y_mm + (left_mm * c >> TRIG_BITS)
    heading_mdeg = pilot.heading_mdeg + wrap(mdeg - pilot.heading_mdeg)
    heading_mdeg += nearest_multiple(pilot.heading_mdeg - heading_mdeg, HALF_TURN_MDEG)
    pilot.squeezing = True
    done_mm = idle_ticks = lead_mm = 0
    while done_mm < depth_mm and idle_ticks < _STUCK_TICKS:
        dx, dy = pilot.x_mm - x_mm, pilot.y_mm - y_mm
        along_mm, aside_mm = dx * c + dy * s >> TRIG_BITS, dy * c - dx * s >> TRIG_BITS
        if abs(heading_mdeg - pilot.heading_mdeg) < _LINED_UP_MDEG and abs(aside_mm) < _LINED_UP_MM:
            lead_mm = _LEAD_MM
        idle_ticks += 1 if lead_mm else rover.ticks & 1  # lining up is given longer
        if along_mm > done_mm + _GAIN_MM:
            done_mm, idle_ticks = along_mm, 0
        aim_mm = along_mm + lead_mm
        pilot.hold(x_mm + (aim_mm * c >> TRIG_BITS), y_mm + (aim_mm * s >> TRIG_BITS), heading_mdeg)
        yield
    pilot.squeezing = False
    return done_mm >= depth_mm


def nearest_gap(
    points: "list[tuple[int, int]]", cos: int, sin: int, depth_mm: int, body_mm: int
) -> "tuple[int, int]":
    """The width of a gap that this body fits, and how far to the left its middle is; or 0, 0.

    It lies between two of the points, and runs straight for `depth_mm` in this direction.
    """
    lefts = sorted(
        [
            y * cos - x * sin >> TRIG_BITS
            for x, y in points
            if 0 < x * cos + y * sin >> TRIG_BITS < depth_mm
        ]
    )
    best, least_mm = (0, 0), _ASIDE_MM
    for at in range(1, len(lefts)):
        width_mm, middle_mm = lefts[at] - lefts[at - 1], lefts[at] + lefts[at - 1] >> 1
        if width_mm > body_mm + _LEAST_SPARE_MM and abs(middle_mm) < least_mm:
            best, least_mm = (width_mm, middle_mm), abs(middle_mm)
    return best


def _near_points(rover: Rover) -> "list[tuple[int, int]]":
    """Of the last scan: from the robot, along the map's axes."""
    mapper: Any = rover.map
    scan, placing = mapper.deskewer.scan, mapper.placing
    c, s = placing[occupancy.COS], placing[occupancy.SIN]
    x0, y0 = placing[occupancy.X] - rover.pilot.x_mm, placing[occupancy.Y] - rover.pilot.y_mm
    reach_mm, points = rover.chassis.radius_mm + _AHEAD_MM + _ASIDE_MM, []
    for row in range(0, scan.end, ROW):
        if scan.points[row + 2] < reach_mm:
            x, y = scan.points[row] - BIAS, scan.points[row + 1] - BIAS
            points.append((x0 + (x * c - y * s >> TRIG_BITS), y0 + (x * s + y * c >> TRIG_BITS)))
    return points
