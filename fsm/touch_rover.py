"""Everything that a round robot's mission works with, made once at boot."""

from control.fixed import clamp
from control.round_chassis import RoundChassis
from control.signals import Demands
from control.touch import DROPS, LIFTED, NEAR, TouchSenses
from control.vehicle import Vehicle
from filters.native import const
from nav.estimate.dead_reckoning import Reckoner
from nav.map.search_map import Visits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_GAIN_MM_S = const(16)  # in a tick; slowing is not limited
_NEAR_MM_S = const(150)
_MOST_TURN_MDPS = const(130_000)
_LAG_MS = const(70)
_HANGING_MS = const(2000)
_BLINDED_MDEG = const(170_000)  # no wall stays in view through such a turn
_DOTS_A_LINE = const(8)


class Rover(Vehicle):
    def __init__(self, chassis: RoundChassis) -> None:
        super().__init__()
        self.chassis = chassis
        self.senses = TouchSenses()
        self.demands = Demands()
        self.visits = Visits(chassis.radius_mm)
        self.coverage_permille = 0  # it sweeps nothing
        self.turn_pid.limit = _MOST_TURN_MDPS
        self.reset({})

    def reset(self, options: "dict[str, int | str]") -> None:
        """Forget the map, and call this place the start."""
        self.options = options
        self.pose = Reckoner()
        self.visits.reset(int(options.get("cell_mm", 600)))
        self.top_mm_s = int(options.get("speed_mm_s", 300))
        self.state = "IDLE"
        self.trouble: str | None = None
        self.stuck = 0  # the bumpers, or the wall sensor, that stay on with nothing there
        self.vain_starts = 0  # in a row, each ended at once by a bumper
        self.straight_um = 0  # driven since the last turn on the spot
        self.ticks = self._hanging_ms = self._near_mdeg = 0
        self.halt()

    def estimate(self) -> None:
        senses, pose, wheels = self.senses, self.pose, self.demands.wheel_mm_s
        self.ticks += 1
        pose.update(senses, (wheels[0] + wheels[1]) // 2)
        coast_mm = pose.speed_mm_s * _LAG_MS // 1000
        self.cos, self.sin = pose.cos, pose.sin
        self.x_mm = pose.x_mm + (coast_mm * pose.cos >> 14)
        self.y_mm = pose.y_mm + (coast_mm * pose.sin >> 14)
        self.heading_mdeg = pose.heading_mdeg + senses.turn_mdps * _LAG_MS // 1000
        if not senses.touch & NEAR:
            self._near_mdeg = pose.heading_mdeg
        elif abs(pose.heading_mdeg - self._near_mdeg) > _BLINDED_MDEG:
            self.stuck |= NEAR
        self.stuck &= senses.touch
        self._hanging_ms = self._hanging_ms + senses.dt_ms if senses.touch & DROPS else 0
        if self._hanging_ms > _HANGING_MS:
            self.trouble = "wheel_drop"

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        """It cannot go left. The wall sensor only slows it, so a false reading costs little."""
        wheels, most = self.demands.wheel_mm_s, self.top_mm_s
        before = (wheels[0] + wheels[1]) // 2
        if self.senses.touch & NEAR & ~self.stuck:
            most = min(most, max(before - 2 * _GAIN_MM_S, _NEAR_MM_S))  # gently: no jolt
        forward = clamp(forward_mm_s, min(before, 0) - _GAIN_MM_S, max(before, 0) + _GAIN_MM_S)
        forward = clamp(forward, -most, most)
        rim = turn_mdps * (self.chassis.track_um // 1000) // 114_592
        wheels[0], wheels[1] = forward - rim, forward + rim
        if self.senses.touch & LIFTED == LIFTED:
            self.halt()

    def hold(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        """Only the heading: a turn beside an edge must not creep forward."""
        self.drive(0, 0, self.turn_toward(heading_mdeg))

    def halt(self) -> None:
        self.demands.wheel_mm_s[0] = self.demands.wheel_mm_s[1] = 0


def map_lines(rover: Rover) -> "Generator[str, None, None]":
    """One snapshot: the places where something was met."""
    yield "map version=1"
    met, first = rover.visits.met, 0
    while first < len(met):
        yield "dots mm=" + ";".join(["%d,%d" % at for at in met[first : first + _DOTS_A_LINE]])
        first += _DOTS_A_LINE
    yield "mapped coverage_permille=0"
