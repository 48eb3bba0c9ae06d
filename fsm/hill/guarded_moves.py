"""Guarded moves, which end at a contact, for a robot that finds things by running into them.

It doubts its own switches: a reading is believed only if it lasts, or if the body feels it too.
"""

from control.fixed import TRIG_BITS, TURN_MDEG, atan2, cos, hypot, sin, wrap
from control.signals import TICK_MS
from control.touch import BUMPS, CLIFF_FAR_LEFT, CLIFF_FAR_RIGHT, CLIFFS, CLIFFS_AHEAD, DROPS
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fsm.rover_types import TouchRover

_SWITCHES = BUMPS | CLIFFS | DROPS
_SURE_TICKS = const(11)  # a switch must stay closed this long, with the robot stopped
_KNOCK_TICKS = const(2)  # a knock is known so long after its bumper, which may spring back
_VAIN_UM = const(20_000)  # a start that gets no further was in vain
_MOST_VAIN_STARTS = const(2)  # in a row; then a bumper that is still pressed is stuck
_STARTING_TICKS = const(20)
_MOST_TURNS = const(6)  # tried, to face one way
_TURN_MS = const(6000)  # allowed for each
_BACK_MM = const(40)
_BACK_FROM_EDGE_MM = const(110)  # a side's cliff sensor is hardly ahead of its wheel
_STRAY_DIVISOR = const(3)  # it leaves this part of a long way
_BACK_MM_S = const(150)
_THERE_MM = const(40)
_FACING_MDEG = const(6000)
_AIMED_MDEG = const(500)
_AIM_MM = const(1000)  # ahead on a heading: the point that the pilot pursues
_ASTRAY_MDEG = const(40_000)
_CAUGHT_MDPS = const(10_000)
_CAUGHT_TICKS = const(30)


def advance(
    rover: "TouchRover", aim: "Callable[[], int | None]", mm_s: int
) -> "Generator[None, None, int]":
    """Drives on the heading that `aim` gives each tick, until that is None.

    Returns 0 then. If something is in the way, it backs off, and returns the bits that told of it.
    """
    pilot, known, pose, senses = rover.pilot, rover.map, rover.map.pose, rover.senses
    slow_ticks = 0
    pilot.reset_pids()
    while True:
        mdeg = aim()
        if mdeg is None:
            return 0
        off_mdeg = wrap(mdeg - pilot.heading_mdeg)
        if abs(off_mdeg) > _ASTRAY_MDEG:
            yield from face(rover, mdeg)
            continue
        unsteered = abs(off_mdeg) > _FACING_MDEG and abs(senses.turn_mdps) < _CAUGHT_MDPS
        slow_ticks = slow_ticks + 1 if unsteered else 0
        if slow_ticks > _CAUGHT_TICKS:  # a wheel is against a step
            pose.blocked = BUMPS
        if pose.blocked or senses.touch & _SWITCHES & ~known.stuck:
            touch = yield from _make_sure(rover)
            if touch:
                known.vain_starts = known.vain_starts + 1 if known.straight_um < _VAIN_UM else 0
                yield from back_off(
                    rover, _BACK_MM if touch & (BUMPS | CLIFFS_AHEAD) else _BACK_FROM_EDGE_MM
                )
                if known.vain_starts > _MOST_VAIN_STARTS:
                    known.stuck |= senses.touch & BUMPS
                return touch
        x_mm = pilot.x_mm + (_AIM_MM * cos(mdeg) >> TRIG_BITS)
        pilot.pursue(x_mm, pilot.y_mm + (_AIM_MM * sin(mdeg) >> TRIG_BITS), mm_s, mdeg)
        yield
        known.straight_um += senses.travel_um


def go(
    rover: "TouchRover", mdeg: int, mm: int, mm_s: int, until: "Callable[[], bool]" = bool
) -> "Generator[None, None, int]":
    """So far on one heading, as `advance`."""
    pilot, x_mm, y_mm = rover.pilot, rover.map.pose.x_mm, rover.map.pose.y_mm

    def aim() -> "int | None":
        return None if until() or hypot(pilot.x_mm - x_mm, pilot.y_mm - y_mm) >= mm else mdeg

    yield from face(rover, mdeg)
    return (yield from advance(rover, aim, mm_s))


def go_to(rover: "TouchRover", x_mm: int, y_mm: int, mm_s: int) -> "Generator[None, None, None]":
    """Straight there, or as far as nothing is in the way."""
    dx, dy = x_mm - rover.pilot.x_mm, y_mm - rover.pilot.y_mm
    if hypot(dx, dy) > _THERE_MM:
        yield from go(rover, atan2(dy, dx), hypot(dx, dy), mm_s)


def face(rover: "TouchRover", mdeg: int) -> "Generator[None, None, None]":
    """A disc can turn where it stands, unless a step catches it or a wheel would go over an edge.

    Then it turns back, reverses a little, and tries the other way round.
    """
    start_mdeg = rover.pilot.heading_mdeg
    turn_mdeg = wrap(mdeg - start_mdeg)
    if abs(turn_mdeg) < _FACING_MDEG:
        return
    for attempt in range(_MOST_TURNS):
        if (yield from _turn_to(rover, start_mdeg + turn_mdeg, True)):
            rover.map.straight_um = 0
            return
        yield from _turn_to(rover, start_mdeg, False)
        if attempt & 1:  # blindly, if it must
            rover.map.straight_um = max(rover.map.straight_um, _BACK_MM * 1000)
        yield from back_off(rover, _BACK_MM)
        turn_mdeg -= TURN_MDEG if turn_mdeg > 0 else -TURN_MDEG
    rover.trouble = "stalled"
    yield


def back_off(
    rover: "TouchRover", mm: int, until: "Callable[[], bool]" = bool
) -> "Generator[None, None, None]":
    """No further than it has come since it last turned on the spot: nothing guards its back."""
    come_mm = rover.map.straight_um // 1000
    # It strays as it reverses, so it stops short of where it began, which may be beside an edge.
    mm = min(mm, come_mm - max(0, come_mm - _BACK_FROM_EDGE_MM) // _STRAY_DIVISOR)
    end_um = rover.map.straight_um - mm * 1000
    due_ticks = mm * 1000 // TICK_MS // min(_BACK_MM_S, rover.pilot.top_mm_s)
    held_ticks = 0
    for _ in range(_STARTING_TICKS + 3 * due_ticks // 2):
        held_ticks = 0 if rover.senses.travel_um else held_ticks + 1
        if rover.map.straight_um <= end_um or held_ticks > _CAUGHT_TICKS or until():
            break
        rover.pilot.drive(-_BACK_MM_S, 0, 0)
        yield
        rover.map.straight_um += rover.senses.travel_um
    rover.rest()
    if mm > _BACK_MM // 2 and rover.map.straight_um <= end_um:
        rover.map.stuck |= rover.senses.touch & BUMPS


def pivot(
    rover: "TouchRover", mdeg: int, until: "Callable[[], bool] | None", limit_ms: int
) -> "Generator[None, None, None]":
    """Turns on the spot. Only the heading is held: a turn beside an edge must not creep forward."""
    pilot = rover.pilot
    goal_mdeg = pilot.heading_mdeg + mdeg
    pilot.reset_pids()
    for _ in range(limit_ms // TICK_MS):
        if until and until() or abs(goal_mdeg - pilot.heading_mdeg) < _AIMED_MDEG:
            break
        pilot.close(0, 0, goal_mdeg)
        yield
    rover.rest()


def rest(rover: "TouchRover", ticks: int) -> "Generator[None, None, None]":
    rover.rest()
    for _ in range(ticks):
        yield


def _turn_to(rover: "TouchRover", mdeg: int, wary: bool) -> "Generator[None, None, bool]":
    """Whether it got there. The wheel that swings forward follows the cliff sensor on its side."""
    senses, slow_ticks = rover.senses, 0
    leading = CLIFF_FAR_RIGHT if mdeg > rover.pilot.heading_mdeg else CLIFF_FAR_LEFT

    def facing() -> bool:
        return abs(mdeg - rover.pilot.heading_mdeg) < _FACING_MDEG

    def over() -> bool:
        nonlocal slow_ticks
        slow_ticks = slow_ticks + 1 if abs(senses.turn_mdps) < _CAUGHT_MDPS else 0
        return slow_ticks > _CAUGHT_TICKS or facing() or bool(wary and senses.touch & leading)

    yield from pivot(rover, mdeg - rover.pilot.heading_mdeg, over, _TURN_MS)
    return facing()


def _make_sure(rover: "TouchRover") -> "Generator[None, None, int]":
    """Stops at once. A false reading then goes away, and a real one does not."""
    blocked = touch = 0
    dropped = False
    rover.rest()
    for tick in range(_SURE_TICKS):
        touch = rover.senses.touch & _SWITCHES & ~rover.map.stuck
        dropped = dropped or bool(touch & DROPS)
        if dropped:
            blocked = 0  # the jolt was the Create stopping itself
        elif tick <= _KNOCK_TICKS:
            blocked = blocked or rover.map.pose.blocked
        if tick > _KNOCK_TICKS and (blocked or not touch):
            break
        yield
    return touch or blocked
