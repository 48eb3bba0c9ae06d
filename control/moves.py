"""Basic moves. Each yields once a tick and returns how it ended.

`until` is asked every tick, and ends the move when it is true. The default time limit is about
twice what the move should take.
"""

from control.fixed import ONE, TRIG_BITS, clamp, wrap
from control.signals import TICK_MS
from control.vehicle import Vehicle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    Move = Generator[None, None, str]
    Condition = Callable[[], bool] | None

ARRIVED = "arrived"
STOPPED = "stopped"
TIMED_OUT = "timed_out"

_NEAR_MM = 4
_NEAR_MDEG = 500
_SETTLED_TICKS = 3
_AIM_MM = 70
_SPARE_MS = 2000  # in each time limit
_ALLOWED_PERMILLE = 2200  # of the time at top speed
_SLOWEST_MM_S = 50


def rotate(vehicle: Vehicle, mdeg: int, until: "Condition" = None, limit_ms: int = 0) -> "Move":
    """Turn on the spot, to the left if positive."""
    x_mm, y_mm, goal = vehicle.x_mm, vehicle.y_mm, vehicle.heading_mdeg + mdeg

    def step() -> bool:
        vehicle.hold(x_mm, y_mm, goal)
        return abs(goal - vehicle.heading_mdeg) < _NEAR_MDEG

    return _run(
        vehicle, step, until, limit_ms or _allow_ms(vehicle, abs(mdeg) // vehicle.mdeg_per_mm)
    )


def forward(vehicle: Vehicle, mm: int, until: "Condition" = None, limit_ms: int = 0) -> "Move":
    """Drive straight ahead, or back if negative."""
    return _slide(vehicle, vehicle.cos, vehicle.sin, mm, until, limit_ms)


def strafe(vehicle: Vehicle, mm: int, until: "Condition" = None, limit_ms: int = 0) -> "Move":
    """Slide sideways, to the left if positive."""
    return _slide(vehicle, -vehicle.sin, vehicle.cos, mm, until, limit_ms)


def align(
    vehicle: Vehicle,
    x_mm: int,
    y_mm: int,
    wall_mdeg: int,
    until: "Condition" = None,
    limit_ms: int = 0,
) -> "Move":
    """Stand at a point beside a wall that runs along `wall_mdeg`, and parallel to it."""
    goal = vehicle.heading_mdeg + wrap(wall_mdeg - vehicle.heading_mdeg)
    way_mm = abs(x_mm - vehicle.x_mm) + abs(y_mm - vehicle.y_mm)

    def step() -> bool:
        vehicle.hold(x_mm, y_mm, goal)
        off_mm = abs(x_mm - vehicle.x_mm) + abs(y_mm - vehicle.y_mm)
        return off_mm < 2 * _NEAR_MM and abs(goal - vehicle.heading_mdeg) < _NEAR_MDEG

    way_mm += abs(goal - vehicle.heading_mdeg) // vehicle.mdeg_per_mm
    return _run(vehicle, step, until, limit_ms or _allow_ms(vehicle, way_mm))


def _slide(
    vehicle: Vehicle, cos: int, sin: int, mm: int, until: "Condition", limit_ms: int
) -> "Move":
    x_mm, y_mm, heading = vehicle.x_mm, vehicle.y_mm, vehicle.heading_mdeg

    def step() -> bool:
        done_mm = (vehicle.x_mm - x_mm) * cos + (vehicle.y_mm - y_mm) * sin + ONE // 2 >> TRIG_BITS
        # Aim at a point a little further along the line, which pulls the body back onto it.
        aim_mm = clamp(mm, done_mm - _AIM_MM, done_mm + _AIM_MM)
        vehicle.hold(
            x_mm + (aim_mm * cos >> TRIG_BITS), y_mm + (aim_mm * sin >> TRIG_BITS), heading
        )
        return abs(mm - done_mm) < _NEAR_MM

    return _run(vehicle, step, until, limit_ms or _allow_ms(vehicle, abs(mm)))


def _allow_ms(vehicle: Vehicle, rim_mm: int) -> int:
    return _SPARE_MS + rim_mm * _ALLOWED_PERMILLE // max(_SLOWEST_MM_S, vehicle.top_mm_s)


def _run(vehicle: Vehicle, step: "Callable[[], bool]", until: "Condition", limit_ms: int) -> "Move":
    vehicle.reset_pids()
    outcome, settled = TIMED_OUT, 0
    for _ in range(limit_ms // TICK_MS):
        if until is not None and until():
            outcome = STOPPED
            break
        settled = settled + 1 if step() else 0
        if settled == _SETTLED_TICKS:
            outcome = ARRIVED
            break
        yield
    vehicle.drive(0, 0, 0)
    return outcome
