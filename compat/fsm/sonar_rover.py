"""For a board file of the first release, whose chassis leaves out the sonar and its turret."""

from control.chassis import Chassis, Ranger
from fsm import rover
from nav.estimate.wheel_odometry import WheelOdometry

Odometry = WheelOdometry
map_lines = rover.Rover.map_lines


class Rover(rover.Rover):
    def __init__(self, chassis: Chassis) -> None:
        if not chassis.sonars:
            chassis.sonars, chassis.lag_ms = [Ranger(0, 0, 0, True, 20, 2000)], 110
            chassis.turret_right_mdeg, chassis.turret_left_mdeg = -200_000, 200_000
        super().__init__(chassis)
        self.grid = self.map.grid

    @property
    def odometry(self) -> object:
        return self.map.pose
