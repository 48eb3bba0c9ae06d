"""Everything that a mission works with. fsm/assembly.py chooses its parts, from the chassis."""

from control.chassis import Chassis
from control.signals import Demands, Senses
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Protocol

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


_UNSURE_INCONSISTENCY = const(18)  # above this the robot may not be where it thinks, so it creeps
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
        self._zones: Zones | None = None
        self._mapping: bool
        self._assemble(True, None, None)
        self.reset({})

    def reset(self, options: "dict[str, int | str]") -> None:
        """Forget the map, and call this place the start."""
        self.options = options
        # A mission on a stored map brings its own pose, and what keeps and reports that.
        self.pose: UserPose = self.map.pose
        self.estimator: Callable[[], None] | None = None
        self.reporter: Callable[[], Iterator[str]] | None = None
        self.extra_lines: Callable[[], Iterator[str | None]] | None = None  # for each snapshot
        self.scan_line: bytes | bytearray = b""  # for the firmware to send
        self._scan_lines: ScanLines | None = None
        if not self._mapping:
            self._assemble(True, self.map.grid, self.map.pose)
        if self.chassis.lidar:
            from fsm.assembly import reset_lidar

            self.pilot.view.half_mdeg = view_mdeg = 1000 * int(options.get("lidar_view_deg", 180))
            self._scan_lines = reset_lidar(self.map, self.planner, view_mdeg, options)
        else:
            self.map.reset()
        self.pilot.reset()
        self.pilot.tune(options)
        self._monitor.reset()
        self.pose = PoseFromStart(self.map.pose) if self.planner else self.map.pose
        self._speed_percent = int(options.get("speed_percent", 100))
        self.state = "IDLE"
        self.trouble: str | None = None
        self.ticks = 0
        self.halt()

    def use_stored_map(self) -> None:
        """Leave the grid to a stored map, and map nothing until the next `reset`.

        A robot that maps lets go of its mapper and planner, whose heap the mission can then use.
        """
        self.estimator = self.rest  # until the mission brings its own
        if self.planner:
            view_mdeg, self._scan_lines = self.pilot.view.half_mdeg, None
            self._assemble(False, self.map.grid, self.map.pose)
            self.pilot.view.half_mdeg = view_mdeg
            self.pilot.reset()
            self.pilot.tune(self.options)
            self._monitor.reset()

    def _assemble(self, mapping: bool, grid: object, pose: object) -> None:
        from fsm import assembly

        if mapping:
            mapper, map_lines = assembly.mapper_for(self.chassis, grid, pose)
        else:
            mapper, map_lines = assembly.local_mapper(self.chassis, grid, pose)
        base = assembly.base_for(self.chassis, mapper, self.demands, mapping)
        self.pilot, self.planner, self._monitor = base
        self.map, self._map_lines, self._mapping = mapper, map_lines, mapping
        self.pilot.guard.zones = self._zones if mapping else None

    def release(self) -> None:
        """Let go of all that a mission left here, so that its code can be dropped."""
        self._scan_lines = self.extra_lines = None
        if self.chassis.lidar and self.planner:
            self.map.forget_walls()  # type: ignore[attr-defined]

    def estimate(self) -> None:
        """Take in this tick's senses."""
        mapper, senses = self.map, self.senses
        self.ticks += 1
        if self.planner:
            mapper.grid.fan = self.demands.fan
        mapper.update(senses, self.demands.wheel_mm_s)
        doubting = mapper.inconsistency > _UNSURE_INCONSISTENCY
        self.pilot.update(senses.top_mm_s, _CREEP_PERCENT if doubting else self._speed_percent)
        self.trouble = self._monitor.check(senses)
        if self.estimator:
            self.estimator()
        if self._scan_lines is not None:
            self.scan_line = self._scan_lines.follow(senses.dt_ms)

    def map_lines(self) -> "Iterator[str | None]":
        """One snapshot. The map may change between lines; None is a tick with nothing to say."""
        if self.reporter:
            return self.reporter()
        zones = self.pilot.guard.zones
        lines: Iterator[str | None] = self._map_lines(
            self.map, zones.rows if zones else (), self.extra_lines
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
        self.pilot.turret_mdeg = None
        self.pilot.squeezing = False
        self.pilot.backing_ticks = 0
        self.pilot.heed_unseen = True
        if self._zones:
            self._zones.close_area(True)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            """A rover can stand in for its pilot, as in `moves.forward(rover, 500)`."""
            return getattr(self.pilot, name)
