"""Steers for a point, sliding round things, and turns to face the way when that is unknown."""

from control.fixed import HALF_TURN_MDEG, QUARTER_TURN_MDEG, TRIG_BITS, cos, hypot, sin, wrap
from control.limits import ENCLOSED, FREE, LEVER, TOWARD_X, TOWARD_Y, UNIT_BITS
from filters.native import const
from fsm.rover import Rover

FACING_MDEG = const(15000)  # a heading this near to the one wanted has been reached

_PROBE_MM = const(40)
_NO_PROBE_MM = const(-99)  # with this, nothing is in the way
_FREE_TICKS = const(5)  # after which a thing has been passed

# Backing toward a thing. The distances are from the body's outline.
_BLIND_MM = const(215)  # the robot turns round this far before it, sooner than back past it
_BESIDE_MM = const(20)
_UNDER_MM = const(40)  # from the centre: what is nearer is not in the way, but beside it
_BLIND_TICKS = const(6)

# Choosing a side. Products of directions have 256 for 1.0, or 65536 where they are not shifted.
_CLEAR_LEAN = const(130)
_HEAD_ON = const(50000)
_OPENING_STEP_MM = const(40)
_FIRST_OPENING_MM = const(50)
_LAST_OPENING_MM = const(350)


class LocalPlanner:
    def __init__(self, rover: Rover, heading_mdeg: int) -> None:
        self._rover = rover
        pilot = rover.pilot
        self.heading_mdeg = pilot.heading_mdeg + wrap(heading_mdeg - pilot.heading_mdeg)
        self.hand = 0  # the side that something is being passed on; 1 keeps it on the left
        self._free_ticks = 0
        self._looking = False  # turning to see the way

    def is_facing(self) -> bool:
        return abs(self.heading_mdeg - self._rover.pilot.heading_mdeg) < FACING_MDEG

    def steer(self, x_mm: int, y_mm: int, speed_mm_s: int, way_mm: int) -> int:
        """One tick, with `way_mm` still to go. Returns the row of the limit in the way, if any."""
        pilot = self._rover.pilot
        probe_mm = min(_PROBE_MM, way_mm)
        row = pilot.toward(x_mm, y_mm, probe_mm, self.hand or 1)
        if row == FREE:
            self._free_ticks += 1
            if self._free_ticks > _FREE_TICKS:
                self.hand = 0
        else:
            self._free_ticks = 0
            if not self.hand:
                self.hand = self._choose_hand(x_mm, y_mm, probe_mm)
                row = pilot.toward(x_mm, y_mm, probe_mm, self.hand)
        if row == ENCLOSED:
            pilot.toward(x_mm, y_mm, _NO_PROBE_MM, 1)
        if self.is_facing():
            self._looking = self._is_backing_blind(way_mm)
            if self._looking:
                off_mdeg = wrap(pilot.heading_mdeg + pilot.bearing_mdeg - self.heading_mdeg)
                turn_mdeg = nearest_multiple(off_mdeg, QUARTER_TURN_MDEG)
                if abs(turn_mdeg) == HALF_TURN_MDEG:  # the gyro's errors cancel in turns that do
                    turn_mdeg = -HALF_TURN_MDEG if self.heading_mdeg > 0 else HALF_TURN_MDEG
                self.heading_mdeg += turn_mdeg
        pilot.follow_edge(
            0 if self._looking and not self.is_facing() else speed_mm_s, self.heading_mdeg
        )
        return row

    def _is_backing_blind(self, way_mm: int) -> bool:
        """Is the robot backing toward something, or toward floor that it has not seen?"""
        rover = self._rover
        pilot = rover.pilot
        if rover.ticks & 1 or pilot.view.can_see(pilot.bearing_mdeg):
            return False
        way = pilot.heading_mdeg + pilot.bearing_mdeg
        half_length_mm, beam_mm = (
            rover.chassis.length_mm // 2,
            rover.chassis.width_mm // 2 + _BESIDE_MM,
        )
        thing_mm = rover.map.first_thing_mm(pilot.x_mm, pilot.y_mm, cos(way), sin(way), beam_mm)
        reach_mm = half_length_mm + min(_BLIND_MM, way_mm + _BESIDE_MM)
        return pilot.blind_ticks > _BLIND_TICKS or _UNDER_MM < thing_mm < reach_mm

    def _choose_hand(self, x_mm: int, y_mm: int, probe_mm: int) -> int:
        """1 to pass on the right, -1 on the left: whichever opens up sooner."""
        pilot, is_open = self._rover.pilot, self._rover.planner.is_open
        way = pilot.limits.result
        row = pilot.toward(x_mm, y_mm, probe_mm, 1)
        right_x, right_y = way[0], way[1]
        pilot.toward(x_mm, y_mm, probe_mm, -1)
        dx, dy = x_mm - pilot.x_mm, y_mm - pilot.y_mm
        way_mm = hypot(dx, dy) or 1
        way_x, way_y = (dx << UNIT_BITS) // way_mm, (dy << UNIT_BITS) // way_mm
        ahead = way_x * pilot.cos + way_y * pilot.sin >> TRIG_BITS
        left = way_y * pilot.cos - way_x * pilot.sin >> TRIG_BITS
        lean = (right_x - way[0]) * ahead + (right_y - way[1]) * left >> UNIT_BITS
        if abs(lean) > _CLEAR_LEAN or row < 0:
            return 1 if lean > 0 else -1
        table = pilot.limits.table
        head_on = table[row + TOWARD_X] * ahead + table[row + TOWARD_Y] * left > _HEAD_ON
        first = 1 if (table[row + LEVER] < 0 if head_on else lean > 0) else -1
        on_mm = self._rover.chassis.length_mm // 2
        for aside_mm in range(_FIRST_OPENING_MM, _LAST_OPENING_MM, _OPENING_STEP_MM):
            for hand in (first, -first):
                x = pilot.x_mm + (on_mm * way_x + hand * aside_mm * way_y >> UNIT_BITS)
                y = pilot.y_mm + (on_mm * way_y - hand * aside_mm * way_x >> UNIT_BITS)
                if is_open(x, y):
                    return hand
        return first


def nearest_multiple(mdeg: int, step_mdeg: int) -> int:
    return (mdeg + step_mdeg // 2) // step_mdeg * step_mdeg
