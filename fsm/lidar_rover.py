"""The rover of the vacuum with a lidar. Missions drive it as they do the one with IR rangers."""

from control.chassis import Chassis
from control.lidar_signals import Senses
from filters.native import const
from fsm import rover
from nav.drive.holonomic import Pilot
from nav.lidar.mapper import LidarMapper
from nav.plan.inflation import LidarPlanner
from nav.safety.monitor import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from control import signals
    from fsm.reports.scan_lines import ScanLines

_STIRRED_MM = const(14)  # in a turn of the lidar; noise alone gives less


class _View:
    """Stands in for the turret's `Gaze`: there is nothing to aim."""

    half_mdeg = 180000

    def reset(self) -> None:
        pass

    def can_see(self, bearing_mdeg: int) -> bool:
        return self.half_mdeg == 180000 or abs(bearing_mdeg) < self.half_mdeg - 25000

    def sweep(self, _bearing_mdeg: int, _half_mdeg: int) -> int:
        return 0

    def hold(self, _turret_mdeg: int) -> int:
        return 0


class _Watch(Watch):
    _mapper: "Any"

    def _moved(self, senses: "signals.Senses") -> bool:
        turned = abs(senses.heading_mdeg - self._heading_mdeg) > 500
        return turned or self._mapper.sweep.shift_mm > _STIRRED_MM


class Rover(rover.Rover):
    senses: Senses
    map: "Any"  # a LidarMapper, which has what the pilot and the planner need of a Mapper
    planner: LidarPlanner

    def _equip(self, chassis: Chassis) -> None:
        self.senses = Senses(0)
        self.map = LidarMapper(chassis)
        self.pilot = Pilot(chassis, self.map, self.demands)
        self.pilot.gaze = self._view = _View()  # type: ignore[assignment]
        self.planner = LidarPlanner(self.map, chassis.width_mm // 2)
        self._watch = _Watch(chassis, self.map, self.pilot)

    def reset(self, options: "dict[str, int | str]") -> None:
        self.map.view_mdeg = self._view.half_mdeg = 1000 * int(options.get("lidar_view_deg", 180))
        self.planner.clearance_mm = LidarPlanner.clearance_mm
        self.extra_lines: Callable[[], Iterator[str | None]] | None = None  # for each snapshot
        self.scan_line = b""  # for the firmware to send
        self._scan_lines: ScanLines | None = None
        if options.get("record"):
            from fsm.reports import scan_lines

            self._scan_lines = scan_lines.ScanLines(self.map)
        super().reset(options)
        if options.get("mission") == "cover":
            from nav.lidar.walls import LidarWalls

            self.map.walls = LidarWalls(self.map.pose, self.map.slam)

    def release(self) -> None:
        """Let go of all that a mission left here, so that its code can be dropped."""
        self._scan_lines = self.extra_lines = None
        self.map.forget_walls()

    def estimate(self) -> None:
        super().estimate()
        if self._scan_lines:
            self.scan_line = self._scan_lines.follow(self.senses.dt_ms)
