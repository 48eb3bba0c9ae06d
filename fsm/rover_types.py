"""The types of the parts of each kind of rover. Only the type checker imports this."""

from control import lidar_signals
from control.touch import TouchSenses
from fsm.rover import Rover
from nav.drive.differential import DifferentialPilot
from nav.lidar.mapper import LidarMapper
from nav.map.touch_mapper import TouchMapper
from nav.plan.inflation import LidarPlanner


class LidarRover(Rover):
    senses: lidar_signals.Senses
    map: LidarMapper  # type: ignore[assignment]
    planner: LidarPlanner


class TouchRover(Rover):
    senses: TouchSenses
    map: TouchMapper  # type: ignore[assignment]
    pilot: DifferentialPilot  # type: ignore[assignment]
