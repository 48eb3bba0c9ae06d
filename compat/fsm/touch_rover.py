"""For a board file of the first release, whose chassis leaves out the bumpers."""

from control.chassis import Chassis
from fsm import rover

map_lines = rover.Rover.map_lines


class Rover(rover.Rover):
    def __init__(self, chassis: Chassis) -> None:
        chassis.bumpers, chassis.lag_ms = True, 70
        super().__init__(chassis)
        self.visits = self.map.search_map  # type: ignore[attr-defined]
