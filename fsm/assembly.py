"""Chooses a rover's parts from its chassis.

| Part | Mecanum wheels | Two wheels and a lidar | Two wheels alone |
|---|---|---|---|
| Pilot, in nav/drive/ | holonomic.py | steering.py | differential.py |
| Mapper, in nav/ | rangers/ or lidar/ | lidar/ | map/touch_mapper.py or sonar_mapper.py |
| Planner, in nav/plan/ | planner.py or inflation.py | doorways.py | none |
| Monitor, in nav/safety/ | monitor.py | contact_monitor.py | wheel_monitor.py |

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

    One that maps can be given the grid and the pose of an earlier one, which are large.
    """
    if chassis.lidar:
        from nav.lidar.mapper import MOST_LANDMARKS, LidarMapper
        from nav.map.grid import LARGE

        if not (chassis.holonomic or pose):
            from nav.estimate.differential_pose import DifferentialPose

            pose = DifferentialPose(chassis, 0 if LARGE else 2 * MOST_LANDMARKS)
        elif not pose and (chassis.encoders or not chassis.gyro):
            from nav.estimate.wheel_pose import WheelPose

            pose = WheelPose(chassis, 0 if LARGE else 2 * MOST_LANDMARKS)
        if LARGE:
            from nav.lidar.matching_mapper import MatchingMapper

            mapper: Any = MatchingMapper(chassis, grid, pose)
            from fsm.reports import matched_map

            return mapper, matched_map.snapshot
        mapper = LidarMapper(chassis, grid, pose)  # first: its buffers need unbroken room
        from fsm.reports import lidar_map

        return mapper, lidar_map.snapshot
    if chassis.holonomic:
        from nav.rangers.mapper import Mapper

        if chassis.encoders and not pose:
            from nav.estimate.wheel_pose import MeasuredPose
            from nav.map.walls import MOST_WALLS

            pose = MeasuredPose(chassis, 2 * MOST_WALLS)
        mapper = Mapper(chassis, grid, pose)
        from fsm.reports import ranger_map

        return mapper, ranger_map.snapshot
    from fsm.reports import contact_map

    if chassis.bumpers:
        from nav.map.touch_mapper import TouchMapper

        return TouchMapper(chassis), contact_map.snapshot
    from nav.map.sonar_mapper import SonarMapper

    return SonarMapper(chassis), contact_map.snapshot


def local_mapper(chassis: "Chassis", grid: "Any", pose: "Any") -> "tuple[Any, Any]":
    """As `mapper_for`, for a robot that maps, when it is on a stored map."""
    from fsm.reports import contact_map

    if not chassis.holonomic:
        from nav.map.steered_local_mapper import SteeredLocalMapper

        return SteeredLocalMapper(chassis, grid, pose), contact_map.snapshot
    from nav.map.local_mapper import LocalMapper

    return LocalMapper(grid, pose), contact_map.snapshot


def base_for(
    chassis: "Chassis", mapper: "Any", demands: "Demands", mapping: bool
) -> "tuple[Any, Any, Any]":
    """The pilot, the planner if there is a map to plan on, and the monitor."""
    if chassis.lidar and not chassis.holonomic:
        from fsm.steered_base import steered_base

        return steered_base(chassis, mapper, demands, mapping)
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
        from nav.map.grid import LARGE
        from nav.plan.inflation import LidarPlanner

        kind = LidarPlanner
        if LARGE:
            from nav.plan.doorways import DoorwayPlanner

            kind = DoorwayPlanner
        planner = kind(mapper, chassis.width_mm // 2)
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
        from nav.map.grid import LARGE

        mapper.walls = mapper.straight_walls if LARGE else LidarWalls(mapper.pose, mapper.slam)
    if options.get("record"):
        from fsm.reports.scan_lines import ScanLines

        return ScanLines(mapper)
    return None
