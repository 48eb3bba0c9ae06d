"""Chooses a rover's parts from its chassis.

| Part | Mecanum wheels | Two wheels |
|---|---|---|
| Pilot, with its safety filter | nav/drive/holonomic.py | nav/drive/differential.py |
| Mapper, with the pose | nav/rangers/ or nav/lidar/ | nav/map/touch_mapper.py or sonar_mapper.py |
| Planner | nav/plan/ | none |
| Monitor | nav/safety/monitor.py | nav/safety/wheel_monitor.py |

Each is imported where it is chosen, so that a robot never loads another's. The firmware drops this
module itself before a run.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from control.signals import Demands

    Options = dict[str, int | str]


def mapper_for(chassis: "Chassis", grid: "Any" = None, pose: "Any" = None) -> "tuple[Any, Any]":
    """The mapper that suits the sensors, and the function that reports its map.

    A Mecanum robot's can be given the grid and the pose of an earlier one, which are large.
    """
    if chassis.holonomic and chassis.lidar:
        from nav.lidar.mapper import LidarMapper
        from nav.map.grid import LARGE

        if LARGE and not grid:
            from nav.map.large_occupancy import LargeOccupancy

            grid = LargeOccupancy()
        mapper: Any = LidarMapper(chassis, grid, pose)  # first: its buffers need unbroken room
        from fsm.reports import lidar_map

        return mapper, lidar_map.snapshot
    if chassis.holonomic:
        from nav.rangers.mapper import Mapper

        mapper = Mapper(chassis, grid, pose)
        from fsm.reports import ranger_map

        return mapper, ranger_map.snapshot
    from fsm.reports import contact_map

    if chassis.bumpers:
        from nav.map.touch_mapper import TouchMapper

        return TouchMapper(chassis), contact_map.snapshot
    from nav.map.sonar_mapper import SonarMapper

    return SonarMapper(chassis), contact_map.snapshot


def local_mapper(grid: "Any", pose: "Any") -> "tuple[Any, Any]":
    """As `mapper_for`, for a Mecanum robot on a stored map."""
    from fsm.reports import contact_map
    from nav.map.local_mapper import LocalMapper

    return LocalMapper(grid, pose), contact_map.snapshot


def base_for(
    chassis: "Chassis", mapper: "Any", demands: "Demands", mapping: bool
) -> "tuple[Any, Any, Any]":
    """The pilot, the planner if there is a map to plan on, and the monitor."""
    if not chassis.holonomic:
        from nav.drive.differential import DifferentialPilot
        from nav.safety.wheel_monitor import WheelMonitor

        driver = DifferentialPilot(chassis, mapper, demands)
        return driver, None, WheelMonitor(chassis, mapper, driver, demands)
    from nav.drive.holonomic import Pilot

    pilot = Pilot(chassis, mapper, demands)
    from nav.safety.monitor import Monitor

    if not mapping:
        return pilot, None, Monitor(chassis, mapper, pilot)
    if chassis.lidar:
        from nav.lidar.monitor import LidarMonitor
        from nav.plan.inflation import LidarPlanner

        planner = LidarPlanner(mapper, chassis.width_mm // 2)
        return pilot, planner, LidarMonitor(chassis, mapper, pilot)
    from nav.plan.planner import Planner

    return pilot, Planner(mapper, chassis.width_mm // 2), Monitor(chassis, mapper, pilot)


def reset_lidar(mapper: "Any", planner: "Any", view_mdeg: int, options: "Options") -> "Any":
    """Reset a lidar's mapper for a run. Returns what writes its scans, if they are recorded."""
    mapper.view_mdeg = view_mdeg
    mapper.reset()
    planner.reset()
    if options.get("mission") == "cover":
        from nav.lidar.walls import LidarWalls

        mapper.walls = LidarWalls(mapper.pose, mapper.slam)
    if options.get("record"):
        from fsm.reports.scan_lines import ScanLines

        return ScanLines(mapper)
    return None
