"""Moves for a robot that finds things by running into them, and doubts its own switches."""

from control import moves
from control.fixed import hypot, wrap
from control.touch import BUMPS, CLIFFS, DROPS
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fsm.touch_rover import Rover

_SURE_TICKS = const(11)  # a switch must stay closed this long, with the robot stopped
_BACK_MM = const(40)
_BACK_MM_S = const(120)
_FACING_MDEG = const(6000)
_ASTRAY_MDEG = const(40_000)
_CAUGHT_MDPS = const(10_000)
_CAUGHT_TICKS = const(30)


def advance(
    rover: "Rover", aim: "Callable[[], int | None]", mm_s: int
) -> "Generator[None, None, int]":
    """Drives on the heading that `aim` gives each tick, until that is None.

    Returns 0 then. If something is in the way, it backs off, and returns the bits that told of it.
    """
    pose, senses = rover.pose, rover.senses
    travel_um = 0
    while True:
        mdeg = aim()
        if mdeg is None:
            return 0
        off_mdeg = wrap(mdeg - rover.heading_mdeg)
        if abs(off_mdeg) > _ASTRAY_MDEG:
            yield from face(rover, mdeg)
            travel_um = 0
            continue
        if pose.blocked or senses.touch & (BUMPS | CLIFFS | DROPS) & ~rover.stuck:
            touch = yield from _make_sure(rover)
            if touch:
                yield from _back_off(rover, min(travel_um // 1000, _BACK_MM))
                rover.vain_starts = rover.vain_starts + 1 if travel_um < 20_000 else 0
                if rover.vain_starts > 2:
                    rover.stuck = senses.touch & BUMPS
                return touch
        rover.drive(mm_s, 0, 4 * off_mdeg)
        yield
        travel_um += senses.travel_um


def go(rover: "Rover", mdeg: int, mm: int, mm_s: int) -> "Generator[None, None, int]":
    """So far on one heading, as `advance`."""
    pose = rover.pose
    x_mm, y_mm = pose.x_mm, pose.y_mm

    def aim() -> "int | None":
        return mdeg if hypot(rover.x_mm - x_mm, rover.y_mm - y_mm) < mm else None

    yield from face(rover, mdeg)
    return (yield from advance(rover, aim, mm_s))


def face(rover: "Rover", mdeg: int) -> "Generator[None, None, None]":
    """A disc can turn where it stands, unless a step catches its caster: then it tries again."""
    slow_ticks = 0

    def facing() -> bool:
        return abs(wrap(mdeg - rover.heading_mdeg)) < _FACING_MDEG

    def over() -> bool:
        nonlocal slow_ticks
        slow_ticks = slow_ticks + 1 if abs(rover.senses.turn_mdps) < _CAUGHT_MDPS else 0
        return slow_ticks > _CAUGHT_TICKS or facing()

    for attempt in range(6):
        turn_mdeg, slow_ticks = wrap(mdeg - rover.heading_mdeg), 0
        if attempt & 1:  # the long way round
            turn_mdeg -= 360_000 if turn_mdeg > 0 else -360_000
        elif attempt:
            yield from _back_off(rover, _BACK_MM)
        yield from moves.rotate(rover, turn_mdeg, over, 6000)
        if facing():
            return
    rover.trouble = "stalled"
    yield


def rest(rover: "Rover", ticks: int) -> "Generator[None, None, None]":
    rover.halt()
    for _ in range(ticks):
        yield


def _make_sure(rover: "Rover") -> "Generator[None, None, int]":
    """Stops at once. A false reading then goes away, and a real one does not."""
    blocked, touch = rover.pose.blocked, 0
    rover.halt()
    for tick in range(_SURE_TICKS):
        touch = rover.senses.touch & (BUMPS | CLIFFS | DROPS) & ~rover.stuck
        if touch & DROPS:
            blocked = False  # the jolt was the Create stopping itself
        if tick > 2 and (blocked or not touch):
            break
        yield
    return touch or (BUMPS if blocked else 0)


def _back_off(rover: "Rover", mm: int) -> "Generator[None, None, None]":
    """No further than it came straight, since nothing guards its back."""
    left_um = mm * 1000
    for _ in range(100):
        if left_um <= 0:
            break
        rover.drive(-_BACK_MM_S, 0, 0)
        yield
        left_um += rover.senses.travel_um
    rover.halt()
    if mm > _BACK_MM // 2 and left_um <= 0:
        rover.stuck = rover.senses.touch & BUMPS
