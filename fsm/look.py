"""Looks by turning the body: all round, or at unseen floor that no turret can be panned to."""

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, atan2, cos, hypot, sin, wrap
from control.moves import rotate
from filters.native import const
from fsm.rover import Rover

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.drive.holonomic import Pilot

_HELD_TICKS = const(8)
_PANNING_HELD_TICKS = const(40)  # a robot with a turret mostly gets by, or turns to face the way
_ELSEWHERE_MM = const(120)  # from this far off, a second look may show something new
_FAR_MM = const(400)
_LEAST_QUARTERS = const(8)  # of a cell, newly seen or swept
_BACK_OFF_MM = const(60)  # for room to turn, and for the ranger to reach past its fold-back
_PAN_MDEG = const(35000)  # to each side of the floor in question
_REACHED_MDEG = const(4000)
_STUCK_TICKS = const(25)


def look_round(pilot: "Pilot") -> "Generator[None, None, None]":
    """Turn on the spot until the rangers have faced every way. The user has left room to."""
    spin_mdeg, pilot.turret_mdeg = pilot.view.spin()
    pilot.heed_unseen = False
    start_mdeg, way = pilot.heading_mdeg, -pilot.view.wall_side  # as the perimeter pass will turn
    # Asked for twice as much, it does not slow down at the end.
    yield from rotate(
        pilot, 2 * way * spin_mdeg, lambda: abs(pilot.heading_mdeg - start_mdeg) > spin_mdeg
    )
    pilot.turret_mdeg = None
    pilot.heed_unseen = True


def is_due(rover: Rover) -> bool:
    """Is the robot held by floor that it cannot pan to, and has not looked for from here?"""
    pilot = rover.pilot
    if pilot.blind_ticks < (_PANNING_HELD_TICKS if pilot.view.pans else _HELD_TICKS):
        return False
    bearing_mdeg = atan2(pilot.unseen_left_mm, pilot.unseen_ahead_mm)
    if pilot.view.can_pan(bearing_mdeg):
        return False
    x_mm, y_mm, known, sides = pilot.last_look
    # Unless something has come of the last look, only a good way off counts as elsewhere.
    elsewhere_mm = _ELSEWHERE_MM if _known(rover) > known + _LEAST_QUARTERS else _FAR_MM
    if abs(pilot.x_mm - x_mm) + abs(pilot.y_mm - y_mm) > elsewhere_mm:
        pilot.last_look = pilot.x_mm, pilot.y_mm, _known(rover), 0
        return True
    return not sides & _side(pilot.heading_mdeg + bearing_mdeg)


def look(rover: Rover) -> "Generator[None, None, None]":
    """Back off, pan a ranger across that floor, and face as before."""
    pilot = rover.pilot
    heading_mdeg = pilot.heading_mdeg
    bearing_mdeg = atan2(pilot.unseen_left_mm, pilot.unseen_ahead_mm)
    x_mm, y_mm, known, sides = pilot.last_look
    away_mdeg = heading_mdeg + bearing_mdeg
    sides |= _side(away_mdeg - _PAN_MDEG) | _side(away_mdeg + _PAN_MDEG)
    pilot.last_look = x_mm, y_mm, known, sides
    x_mm = pilot.x_mm - (_BACK_OFF_MM * cos(away_mdeg) >> TRIG_BITS)
    y_mm = pilot.y_mm - (_BACK_OFF_MM * sin(away_mdeg) >> TRIG_BITS)
    range_mm = hypot(pilot.unseen_ahead_mm, pilot.unseen_left_mm) + _BACK_OFF_MM
    turn_mdeg = pilot.view.turn_to_see(bearing_mdeg, range_mm)
    way = 1 if turn_mdeg > 0 else -1
    pilot.turret_mdeg = 0
    if abs(turn_mdeg) < _PAN_MDEG:
        yield from _turn(pilot, x_mm, y_mm, heading_mdeg + turn_mdeg - way * _PAN_MDEG)
    yield from _turn(pilot, x_mm, y_mm, heading_mdeg + turn_mdeg + way * _PAN_MDEG)
    pilot.turret_mdeg = None
    yield from _turn(pilot, x_mm, y_mm, heading_mdeg)
    pilot.blind_ticks = 0


def _turn(pilot: "Pilot", x_mm: int, y_mm: int, heading_mdeg: int) -> "Generator[None, None, None]":
    """As far as there is room to."""
    least_mdeg, idle_ticks = 1 << 28, 0
    while idle_ticks < _STUCK_TICKS:
        off_mdeg = abs(heading_mdeg - pilot.heading_mdeg)
        if off_mdeg < _REACHED_MDEG:
            return
        idle_ticks += 1
        if off_mdeg < least_mdeg - _REACHED_MDEG:
            least_mdeg, idle_ticks = off_mdeg, 0
        pilot.hold(x_mm, y_mm, heading_mdeg)
        yield


def _side(mdeg: int) -> int:
    """A bit for each quarter of the compass."""
    return 1 << (wrap(mdeg) // QUARTER_TURN_MDEG & 3)


def _known(rover: Rover) -> int:
    return rover.map.grid.seen_quarters() + rover.map.grid.swept_quarters()
