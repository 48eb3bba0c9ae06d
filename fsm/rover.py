"""Everything that a mission works with, made once at boot."""

from control.chassis import Chassis
from control.signals import Demands, Senses
from filters.native import const
from nav.drive.holonomic import Pilot
from nav.estimate.pose import START_MM, Pose
from nav.plan.planner import Planner
from nav.safety.monitor import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fsm.goto.report import MapPose
    from nav.map.zones import Zones

_DOUBTED = const(18)
_CREEP_PERCENT = const(30)


class PoseFromStart:
    """The pose as users see it: the start is the origin."""

    def __init__(self, pose: Pose) -> None:
        self._pose = pose

    @property
    def x_mm(self) -> int:
        return self._pose.x_mm - START_MM

    @property
    def y_mm(self) -> int:
        return self._pose.y_mm - START_MM

    @property
    def heading_mdeg(self) -> int:
        return self._pose.heading_mdeg


class Rover:
    def __init__(self, chassis: Chassis) -> None:
        self.chassis = chassis
        self.demands = Demands()
        self._equip(chassis)
        self.reset({})

    def _equip(self, chassis: Chassis) -> None:
        """The parts that depend on the sensors. A robot with others never loads these."""
        from nav.rangers.mapper import Mapper

        self.senses = Senses(len(chassis.rangers))
        self.map = Mapper(chassis)
        self.pilot = Pilot(chassis, self.map, self.demands)
        self.planner = Planner(self.map, chassis.width_mm // 2)
        self._watch = Watch(chassis, self.map, self.pilot)

    def reset(self, options: "dict[str, int | str]") -> None:
        """Forget the map, and call this place the start."""
        self.options = options
        # A mission on a known map brings its own pose, and what keeps and reports that.
        self.pose: PoseFromStart | MapPose = PoseFromStart(self.map.pose)
        self.estimator: Callable[[], None] | None = None
        self.reporter: Callable[[], Iterator[str]] | None = None
        self.map.reset()
        self.pilot.reset()
        self._watch.reset()
        self.pilot.guard.wall_gap_mm = int(options.get("wall_gap_mm", 11))
        self.pilot.guard.object_gap_mm = int(options.get("object_gap_mm", 18))
        self._speed_percent = int(options.get("speed_percent", 100))
        self.state = "IDLE"
        self.trouble: str | None = None
        self.ticks = 0
        self.halt()

    def estimate(self) -> None:
        """Take in this tick's senses."""
        self.ticks += 1
        if self.estimator:
            self.estimator()
            return
        self.map.update(self.senses, self.demands.wheel_mm_s)
        doubting = self.map.conflict > _DOUBTED  # it may not be where it thinks, so it creeps
        self.pilot.update(self.senses.top_mm_s, _CREEP_PERCENT if doubting else self._speed_percent)
        self.trouble = self._watch.check(self.senses)

    @property
    def coverage_permille(self) -> int:
        return self.map.coverage_permille()

    @property
    def zones(self) -> "Zones":
        """Made on first use, as heap is scarce. They outlive `reset`."""
        guard = self.pilot.guard
        if guard.zones is None:
            from nav.map.zones import Zones

            guard.zones = Zones()
        return guard.zones

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        """For a person at the controls, who can see the floor that the robot cannot."""
        self.pilot.heed_unseen = False
        self.pilot.drive(forward_mm_s, left_mm_s, turn_mdps)
        self.pilot.heed_unseen = True

    def survey(self) -> "Generator[None, None, None]":
        """Stop, and bring the planner's view of the map up to date."""
        self.rest()
        yield from self.planner.survey(self.pilot.guard)

    def rest(self) -> None:
        for wheel in range(4):
            self.demands.wheel_mm_s[wheel] = 0

    def halt(self) -> None:
        self.rest()
        self.demands.fan = False
        self.pilot.turret_mdeg = None
        self.pilot.squeezing = False
        self.pilot.heed_unseen = True
