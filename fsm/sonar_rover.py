"""Everything that a mission of the round robot works with, made once at boot."""

from control.fixed import sin
from control.round_chassis import RoundChassis, WheelSenses
from control.signals import Demands
from filters.native import const
from nav.map.grid import Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from fsm.goto.report import MapPose

_STALLED_MS = const(1000)


class Odometry:
    """The pose from the wheels alone, with the start as its origin."""

    def __init__(self) -> None:
        self.x_mm = self.y_mm = self.heading_mdeg = self._x_um = self._y_um = 0

    def update(self, senses: WheelSenses) -> None:
        midway = self.heading_mdeg + senses.heading_mdeg >> 1
        self._x_um += senses.forward_um * sin(midway + 90000) + 8192 >> 14
        self._y_um += senses.forward_um * sin(midway) + 8192 >> 14
        self.x_mm, self.y_mm = (self._x_um + 500) // 1000, (self._y_um + 500) // 1000
        self.heading_mdeg = senses.heading_mdeg


class Rover:
    coverage_permille = 0

    def __init__(self, chassis: RoundChassis) -> None:
        self.chassis = chassis
        self.senses, self.demands, self.grid = WheelSenses(), Demands(), Grid()
        self.reset({})

    def reset(self, options: "dict[str, int | str]") -> None:
        self.options = options
        self.odometry = Odometry()
        # A mission on a known map brings its own pose, and what keeps and reports that.
        self.pose: Odometry | MapPose = self.odometry
        self.estimator: Callable[[], None] | None = None
        self.reporter: Callable[[], Iterator[str]] | None = None
        self.state = "IDLE"
        self.trouble: str | None = None
        self.ticks = self._still_ms = 0
        self.halt()

    def estimate(self) -> None:
        senses, wheels = self.senses, self.demands.wheel_mm_s
        self.ticks += 1
        self.odometry.update(senses)
        still = abs(senses.forward_um) < 5 * senses.dt_ms and abs(senses.turn_mdps) < 4000
        driven = abs(wheels[0]) + abs(wheels[1]) > 60
        self._still_ms = self._still_ms + senses.dt_ms if still and driven else 0
        self.trouble = "stalled" if self._still_ms > _STALLED_MS else None
        if self.estimator:
            self.estimator()

    def halt(self) -> None:
        self.demands.wheel_mm_s[0] = self.demands.wheel_mm_s[1] = 0


def map_lines(rover: Rover) -> "Iterator[str]":
    return (
        rover.reporter()
        if rover.reporter
        else iter(("map version=1", "mapped coverage_permille=0"))
    )
