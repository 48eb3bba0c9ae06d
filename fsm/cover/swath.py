"""Drives a stroke, sliding round what stands on it."""

from control.fixed import atan2, wrap
from control.limits import SOURCE, TOWARD_X, TOWARD_Y
from control.moves import rotate
from filters.native import const
from fsm.rover import Rover
from fsm.travel import Helm, Progress, travel
from nav.map.grid import TRIED
from nav.plan.lanes import Lanes, Stroke

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_AIM_MM = const(55)  # ahead on the line; short, so that the robot closes in behind a post
_ASTRAY_MM = const(340)
_STUCK_TICKS = const(90)
_LAPPED_MDEG = const(-400000)  # the heading halfway round the first lap, where the map was drawn
_WOUND_MDEG = const(330000)


def sweep(
    rover: Rover, lanes: Lanes, stroke: Stroke, turn_mdeg: int
) -> "Generator[None, None, bool]":
    """Go to a stroke and drive it, with the body a multiple of `turn_mdeg` off its direction.

    True if it got there.
    """
    pilot = rover.pilot
    heading_mdeg = atan2(stroke.sin, stroke.cos)
    if not rover.map.roughness_mm:
        off_mdeg = wrap(pilot.heading_mdeg - heading_mdeg)
        heading_mdeg += (off_mdeg + turn_mdeg // 2) // turn_mdeg * turn_mdeg
    arrived = yield from travel(rover, stroke.x_mm, stroke.y_mm, heading_mdeg, 22)
    if arrived:
        off_mdeg = wrap(pilot.heading_mdeg - heading_mdeg)
        if abs(off_mdeg) > 60000 and not rover.map.roughness_mm:  # it has had to turn and look
            heading_mdeg += (off_mdeg + 45000) // 90000 * 90000
        done_mm = yield from _drive(rover, lanes, stroke, heading_mdeg)
    else:
        done_mm = min(stroke.length_mm, 300)
    # Whatever is left here would be left again.
    x_mm, y_mm = stroke.x_at(-60), stroke.y_at(-60)
    rover.map.grid.mark_line(x_mm, y_mm, stroke.cos, stroke.sin, done_mm + 120, 105, TRIED)
    return arrived


def _drive(
    rover: Rover, lanes: Lanes, stroke: Stroke, heading_mdeg: int
) -> "Generator[None, None, int]":
    """Returns how far along the stroke it got."""
    pilot, table = rover.pilot, rover.pilot.limits.table
    helm, progress = Helm(rover, heading_mdeg), Progress(rover)
    done_mm = 0
    while True:
        dx, dy = pilot.x_mm - stroke.x_mm, pilot.y_mm - stroke.y_mm
        along_mm = dx * stroke.cos + dy * stroke.sin >> 14
        aside_mm = abs(dy * stroke.cos - dx * stroke.sin >> 14)
        done_mm = max(done_mm, along_mm)
        left_mm = stroke.length_mm - along_mm
        if left_mm < 150 and not rover.ticks & 7:
            lanes.extend(stroke)
        astray = aside_mm > _ASTRAY_MM or along_mm < done_mm - 80
        if left_mm < 6 or astray or progress.idle_ticks() > (_STUCK_TICKS if left_mm > 60 else 30):
            return done_mm
        wound_mdeg = helm.heading_mdeg - _LAPPED_MDEG
        if rover.map.roughness_mm and abs(wound_mdeg) > _WOUND_MDEG and not pilot.limits.end:
            # No wall tells the gyro's scale here, but its error cancels in turns that do.
            helm.heading_mdeg += -360000 if wound_mdeg > 0 else 360000
            yield from rotate(pilot, helm.heading_mdeg - pilot.heading_mdeg)
            progress.reset()
        aim_mm = along_mm + _AIM_MM
        row = helm.steer(stroke.x_at(aim_mm), stroke.y_at(aim_mm), 330, left_mm)
        if row >= 0 and table[row + SOURCE] >= 0:
            ahead = stroke.cos * pilot.cos + stroke.sin * pilot.sin >> 14
            left = stroke.sin * pilot.cos - stroke.cos * pilot.sin >> 14
            if table[row + TOWARD_X] * ahead + table[row + TOWARD_Y] * left >> 14 > 180:
                return done_mm  # a wall is across the way
        yield
