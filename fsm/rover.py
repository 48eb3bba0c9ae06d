"""Everything that a mission works with, put together at boot from the parts that the robot has.

| Part | Mecanum wheels | Two wheels |
|---|---|---|
| `pilot`, with its safety filter | nav/drive/holonomic.py | nav/drive/differential.py |
| `map`, with the pose | nav/rangers/ or nav/lidar/ | nav/map/touch_mapper.py or sonar_mapper.py |
| `planner` | nav/plan/ | none |
| monitor | nav/safety/monitor.py | nav/safety/wheel_monitor.py |

Each is imported where it is chosen, so that a robot never loads another's.
"""

from control.chassis import Chassis
from control.signals import Demands, Senses
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any, Protocol

    from fsm.reports.scan_lines import ScanLines
    from nav.drive.holonomic import Pilot
    from nav.map.zones import Zones
    from nav.plan.planner import Planner
    from nav.rangers.mapper import Mapper

    class UserPose(Protocol):
        @property
        def x_mm(self) -> int: ...
        @property
        def y_mm(self) -> int: ...
        @property
        def heading_mdeg(self) -> int: ...


_DOUBTED_CONFLICT = const(18)  # above this the robot may not be where it thinks, so it creeps
_CREEP_PERCENT = const(30)


class PoseFromStart:
    """The pose as users see it: the origin is where `pose` is now."""

    def __init__(self, pose: "UserPose") -> None:
        self._pose, self._x_mm, self._y_mm = pose, pose.x_mm, pose.y_mm

    @property
    def x_mm(self) -> int:
        return self._pose.x_mm - self._x_mm

    @property
    def y_mm(self) -> int:
        return self._pose.y_mm - self._y_mm

    @property
    def heading_mdeg(self) -> int:
        return self._pose.heading_mdeg


class Rover:
    # The types of the vacuum's parts. fsm/rover_types.py has those of the other robots.
    map: "Mapper"
    pilot: "Pilot"
    planner: "Planner"

    def __init__(self, chassis: Chassis) -> None:
        self.chassis, self.senses, self.demands = chassis, Senses(len(chassis.rangers)), Demands()
        self.map, self._map_lines = _mapper(chassis)
        base = _holonomic_base if chassis.holonomic else _differential_base
        self.pilot, self.planner, self._monitor = base(chassis, self.map, self.demands)
        self._zones: Zones | None = None
        self.reset({})

    def reset(self, options: "dict[str, int | str]") -> None:
        """Forget the map, and call this place the start."""
        self.options = options
        self.extra_lines: Callable[[], Iterator[str | None]] | None = None  # for each snapshot
        self.scan_line = b""  # for the firmware to send
        self._scan_lines: ScanLines | None = None
        if self.chassis.holonomic and self.chassis.lidar:
            self._reset_lidar(options)
        else:
            self.map.reset()
        self.pilot.reset()
        self.pilot.tune(options)
        self._monitor.reset()
        # A mission on a stored map brings its own pose, and what keeps and reports that.
        pose = self.map.pose
        self.pose: UserPose = PoseFromStart(pose) if pose.x_mm else pose
        self.estimator: Callable[[], None] | None = None
        self.reporter: Callable[[], Iterator[str]] | None = None
        self._speed_percent = int(options.get("speed_percent", 100))
        self.state = "IDLE"
        self.trouble: str | None = None
        self.ticks = 0
        self.halt()

    def _reset_lidar(self, options: "dict[str, int | str]") -> None:
        rover: Any = self
        view_mdeg = 1000 * int(options.get("lidar_view_deg", 180))
        rover.map.view_mdeg = rover.pilot.view.half_mdeg = view_mdeg
        rover.planner.reset()
        if options.get("record"):
            from fsm.reports import scan_lines

            self._scan_lines = scan_lines.ScanLines(rover.map)
        rover.map.reset()
        if options.get("mission") == "cover":
            from nav.lidar.walls import LidarWalls

            rover.map.walls = LidarWalls(rover.map.pose, rover.map.slam)

    def release(self) -> None:
        """Let go of all that a mission left here, so that its code can be dropped."""
        self._scan_lines = self.extra_lines = None
        if self.chassis.holonomic and self.chassis.lidar:
            self.map.forget_walls()  # type: ignore[attr-defined]

    def estimate(self) -> None:
        """Take in this tick's senses."""
        mapper, senses, estimator = self.map, self.senses, self.estimator
        self.ticks += 1
        if estimator:
            mapper.reckon(senses, self.demands.wheel_mm_s)
        else:
            mapper.update(senses, self.demands.wheel_mm_s)
        doubting = mapper.conflict > _DOUBTED_CONFLICT
        self.pilot.update(senses.top_mm_s, _CREEP_PERCENT if doubting else self._speed_percent)
        self.trouble = self._monitor.check(senses)
        if estimator:
            estimator()
        if self._scan_lines:
            self.scan_line = self._scan_lines.follow(senses.dt_ms)

    def map_lines(self) -> "Iterator[str | None]":
        """One snapshot. The map may change between lines; None is a tick with nothing to say."""
        if self.reporter:
            return self.reporter()
        zones = self.pilot.guard.zones
        lines: Iterator[str | None] = self._map_lines(
            self.map, zones.rects if zones else (), self.extra_lines
        )
        return lines

    @property
    def coverage_permille(self) -> int:
        return self.map.coverage_permille()

    @property
    def zones(self) -> "Zones":
        """Made on first use, as heap is scarce. They outlive `reset`."""
        if self._zones is None:
            from nav.map.zones import Zones

            self._zones = self.pilot.guard.zones = Zones()
        return self._zones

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
        """Stop, and undo what a mission may have asked of the pilot."""
        self.rest()
        self.demands.fan = False
        self.pilot.guard.zones = self._zones
        self.pilot.turret_mdeg = None
        self.pilot.squeezing = False
        self.pilot.heed_unseen = True

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            """A rover can stand in for its pilot, as in `moves.forward(rover, 500)`."""
            return getattr(self.pilot, name)


def _mapper(chassis: Chassis) -> "tuple[Any, Any]":
    """The mapper that suits the sensors, and the function that reports its map."""
    if chassis.holonomic and chassis.lidar:
        from nav.lidar.mapper import LidarMapper

        mapper: Any = LidarMapper(chassis)  # first, as its big buffers need unbroken room
        from fsm.reports import lidar_map

        return mapper, lidar_map.snapshot
    if chassis.holonomic:
        from nav.rangers.mapper import Mapper

        mapper = Mapper(chassis)
        from fsm.reports import ranger_map

        return mapper, ranger_map.snapshot
    from fsm.reports import contact_map

    if chassis.bumpers:
        from nav.map.touch_mapper import TouchMapper

        return TouchMapper(chassis), contact_map.snapshot
    from nav.map.sonar_mapper import SonarMapper

    return SonarMapper(chassis), contact_map.snapshot


def _holonomic_base(chassis: Chassis, mapper: "Any", demands: Demands) -> "tuple[Any, Any, Any]":
    """The pilot, the planner and the monitor."""
    from nav.drive.holonomic import Pilot

    pilot = Pilot(chassis, mapper, demands)
    if chassis.lidar:
        from nav.lidar.monitor import LidarMonitor
        from nav.plan.inflation import LidarPlanner

        planner = LidarPlanner(mapper, chassis.width_mm // 2)
        return pilot, planner, LidarMonitor(chassis, mapper, pilot)
    from nav.plan.planner import Planner
    from nav.safety.monitor import Monitor

    return pilot, Planner(mapper, chassis.width_mm // 2), Monitor(chassis, mapper, pilot)


def _differential_base(chassis: Chassis, mapper: "Any", demands: Demands) -> "tuple[Any, Any, Any]":
    """The pilot, no planner, and the monitor."""
    from nav.drive.differential import DifferentialPilot
    from nav.safety.wheel_monitor import WheelMonitor

    return DifferentialPilot(chassis, mapper, demands), None, WheelMonitor(mapper, demands)
