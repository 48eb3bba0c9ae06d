"""Getting from here to there, round whatever is in the way."""

from control.fixed import atan2, cos, hypot, sin, wrap
from control.limits import ENCLOSED, FREE, LEVER, TOWARD_X, TOWARD_Y
from filters.native import const
from fsm.rover import Rover
from nav.map.grid import NO_GO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_STUCK_TICKS = const(70)
_BLIND_MM = const(330)  # the robot turns round this far before a thing, sooner than back past it
_PROBE_MM = const(40)
_ROUTES = const(4)  # tried before a goal is given up
_QUARTER_MDEG = const(90000)


class Progress:
    """Tells when the robot has stopped getting anywhere."""

    def __init__(self, rover: Rover) -> None:
        self._rover = rover
        self.reset()

    def reset(self) -> None:
        pilot = self._rover.pilot
        self._x_mm, self._y_mm, self._heading_mdeg = pilot.x_mm, pilot.y_mm, pilot.heading_mdeg
        self._ticks = 0
        self._turned = False

    def idle_ticks(self) -> int:
        """Call this once in each tick that the robot tries to move."""
        pilot = self._rover.pilot
        if abs(pilot.x_mm - self._x_mm) + abs(pilot.y_mm - self._y_mm) > 70:
            self.reset()
        elif abs(pilot.heading_mdeg - self._heading_mdeg) > 60000 and not self._turned:
            self.reset()
            self._turned = True  # only once, or swinging to and fro would pass for progress
        self._ticks += 1
        return self._ticks


class Helm:
    """Steers for a point, sliding round things, and turns to look when the way is unknown."""

    def __init__(self, rover: Rover, heading_mdeg: int) -> None:
        self._rover = rover
        pilot = rover.pilot
        self.heading_mdeg = pilot.heading_mdeg + wrap(heading_mdeg - pilot.heading_mdeg)
        self.hand = 0  # the side that something is being passed on
        self._free_ticks = 0
        self._looking = False  # turning to see the way

    def steer(self, x_mm: int, y_mm: int, speed_mm_s: int, way_mm: int) -> int:
        """One tick, with `way_mm` still to go. Returns the row of the limit in the way, if any."""
        pilot = self._rover.pilot
        probe_mm = min(_PROBE_MM, way_mm)
        row = pilot.toward(x_mm, y_mm, probe_mm, self.hand or 1)
        if row == FREE:
            self._free_ticks += 1
            if self._free_ticks > 5:
                self.hand = 0
        else:
            self._free_ticks = 0
            if not self.hand:
                self.hand = self._choose_hand(x_mm, y_mm, probe_mm)
                row = pilot.toward(x_mm, y_mm, probe_mm, self.hand)
        if row == ENCLOSED:
            pilot.toward(x_mm, y_mm, -99, 1)
        if abs(self.heading_mdeg - pilot.heading_mdeg) < 15000 and self._blind(way_mm):
            off_mdeg = wrap(pilot.heading_mdeg + pilot.bearing_mdeg - self.heading_mdeg)
            self.heading_mdeg += (off_mdeg + _QUARTER_MDEG // 2) // _QUARTER_MDEG * _QUARTER_MDEG
            self._looking = True
        if abs(self.heading_mdeg - pilot.heading_mdeg) > 15000 and self._looking:
            speed_mm_s = 0
        else:
            self._looking = False
        pilot.follow_edge(speed_mm_s, self.heading_mdeg)
        return row

    def _blind(self, way_mm: int) -> bool:
        """Is the robot backing toward something, or toward floor that it has not seen?"""
        rover = self._rover
        pilot = rover.pilot
        if pilot.gaze.can_see(pilot.bearing_mdeg) or rover.ticks & 1:
            return False
        if rover.map.roughness_mm:
            return way_mm > 60  # the map is too loose to back by
        way = pilot.heading_mdeg + pilot.bearing_mdeg
        thing_mm = rover.map.first_thing_mm(pilot.x_mm, pilot.y_mm, cos(way), sin(way), 125)
        return pilot.blind_ticks > 6 or 40 < thing_mm < min(_BLIND_MM, way_mm + 135)

    def _choose_hand(self, x_mm: int, y_mm: int, probe_mm: int) -> int:
        """1 to pass on the right, -1 on the left: whichever opens up sooner."""
        pilot, is_open = self._rover.pilot, self._rover.planner.is_open
        way = pilot.limits.result
        row = pilot.toward(x_mm, y_mm, probe_mm, 1)
        right_x, right_y = way[0], way[1]
        pilot.toward(x_mm, y_mm, probe_mm, -1)
        dx, dy = x_mm - pilot.x_mm, y_mm - pilot.y_mm
        way_mm = hypot(dx, dy) or 1
        way_x, way_y = (dx << 8) // way_mm, (dy << 8) // way_mm
        ahead, left = (
            way_x * pilot.cos + way_y * pilot.sin >> 14,
            way_y * pilot.cos - way_x * pilot.sin >> 14,
        )
        lean = (right_x - way[0]) * ahead + (right_y - way[1]) * left >> 8
        if abs(lean) > 130 or row < 0:
            return 1 if lean > 0 else -1
        table = pilot.limits.table
        head_on = table[row + TOWARD_X] * ahead + table[row + TOWARD_Y] * left > 50000
        first = 1 if (table[row + LEVER] < 0 if head_on else lean > 0) else -1
        for aside_mm in range(50, 350, 40):
            for hand in (first, -first):
                x = pilot.x_mm + (110 * way_x + hand * aside_mm * way_y >> 8)
                y = pilot.y_mm + (110 * way_y - hand * aside_mm * way_x >> 8)
                if is_open(x, y):
                    return hand
        return first


def travel(
    rover: Rover, x_mm: int, y_mm: int, heading_mdeg: int, near_mm: int
) -> "Generator[None, None, bool]":
    """Get within `near_mm` of a point, turning to a heading on the way. True if it did.

    The planner's survey must be fresh.
    """
    pilot, planner = rover.pilot, rover.planner
    helm = Helm(rover, heading_mdeg)
    for attempt in range(_ROUTES):
        arriving = not attempt and planner.in_sight(pilot.x_mm, pilot.y_mm, x_mm, y_mm)
        if not arriving:
            rover.rest()
            if not (yield from planner.route(pilot.x_mm, pilot.y_mm, x_mm, y_mm)):
                if not (planner.shut_in and rover.map.roughness_mm):
                    yield from planner.write_off()
                return False
        straightened = False
        aim_x = aim_y = least_mm = idle_ticks = shut_x = shut_y = 0
        while idle_ticks < _STUCK_TICKS:
            arriving = arriving or planner.advance(pilot.x_mm, pilot.y_mm)
            next_x, next_y = (x_mm, y_mm) if arriving else (planner.x_mm, planner.y_mm)
            way_mm = hypot(next_x - pilot.x_mm, next_y - pilot.y_mm) or 1
            if arriving and (way_mm <= near_mm or (way_mm < 90 and (idle_ticks > 30 or helm.hand))):
                return True
            if next_x != aim_x or next_y != aim_y or way_mm < least_mm - 15:
                aim_x, aim_y, least_mm, idle_ticks = next_x, next_y, way_mm, 0
                shut_x = pilot.x_mm + (aim_x - pilot.x_mm) * 80 // way_mm
                shut_y = pilot.y_mm + (aim_y - pilot.y_mm) * 80 // way_mm
            elif abs(helm.heading_mdeg - pilot.heading_mdeg) < 15000 or not rover.ticks & 3:
                idle_ticks += 1
            if idle_ticks == _STUCK_TICKS // 2 and not straightened:
                # The body is narrowest when it goes straight ahead, or straight back.
                straightened = True
                idle_ticks = helm.hand = 0
                off_mdeg = atan2(aim_y - pilot.y_mm, aim_x - pilot.x_mm) - helm.heading_mdeg
                helm.heading_mdeg += wrap(2 * wrap(off_mdeg)) // 2
            elif rover.map.roughness_mm and way_mm > 250 and not straightened:
                off_mdeg = atan2(aim_y - pilot.y_mm, aim_x - pilot.x_mm) - pilot.heading_mdeg
                helm.heading_mdeg = pilot.heading_mdeg + wrap(off_mdeg)
            elif rover.map.roughness_mm and arriving and not straightened:
                helm.heading_mdeg = pilot.heading_mdeg + wrap(heading_mdeg - pilot.heading_mdeg)
            # The route knows the way round things, so a slide that leads away is not followed.
            helm.steer(
                aim_x, aim_y, 0 if way_mm > least_mm + 50 else 300, way_mm if arriving else 999
            )
            yield
        rover.map.grid.mark(shut_x, shut_y, 75, NO_GO)
        helm.hand = 0
        yield from rover.survey()
    return False
