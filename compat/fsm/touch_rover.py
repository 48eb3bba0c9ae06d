"""For a board file of the first release, whose chassis leaves out the bumpers."""

from control.chassis import Chassis
from fsm import rover

map_lines = rover.Rover.map_lines


def _of_mapper(name):
    return property(
        lambda self: getattr(self.map, name), lambda self, value: setattr(self.map, name, value)
    )


class Rover(rover.Rover):
    stuck = _of_mapper("stuck")
    straight_um = _of_mapper("straight_um")
    vain_starts = _of_mapper("vain_starts")

    def __init__(self, chassis: Chassis) -> None:
        chassis.bumpers, chassis.lag_ms = True, 70
        super().__init__(chassis)
        self.visits = self.map.search_map  # type: ignore[attr-defined]
