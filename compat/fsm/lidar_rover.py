"""For a board file of the first release, whose chassis gives the lidar as its one ranger."""

from control.chassis import Chassis
from fsm import rover


class Rover(rover.Rover):
    def __init__(self, chassis: Chassis) -> None:
        if not chassis.lidar:
            chassis.lidar, chassis.rangers, chassis.sonars = chassis.rangers[0], [], []
        super().__init__(chassis)
