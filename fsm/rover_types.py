"""The types of the parts of each kind of rover. Only the type checker imports this."""

from fsm.rover import Rover
from nav.drive.differential import DifferentialPilot
from nav.drive.steering import SteeredPilot
from nav.lidar.mapper import LidarMapper
from nav.map.touch_mapper import TouchMapper
from nav.plan.inflation import LidarPlanner


class LidarRover(Rover):
    map: LidarMapper  # type: ignore[assignment]
    planner: LidarPlanner


class SteeredRover(LidarRover):
    pilot: SteeredPilot  # type: ignore[assignment]


class TouchRover(Rover):
    map: TouchMapper  # type: ignore[assignment]
    pilot: DifferentialPilot  # type: ignore[assignment]
