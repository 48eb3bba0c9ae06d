"""What `goto` needs of a robot, whatever its wheels and sensors."""

from control.vehicle import Vehicle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from nav.estimate.localiser import Guide


class Carrier(Vehicle):
    """Its pose is that of the odometry alone."""

    sonar_reach_mm = 0
    sonar_slant_mdeg = 0  # up to which a wall is sure to echo, with a bearing some degrees out
    leg_mm = 0  # how far it may drive between looks
    swing = 0  # how far readings may overrule the odometry's heading; 256 is wholly

    def __init__(self, rover: "Any") -> None:
        super().__init__()
        self.radius_mm = self.radius_of(rover.chassis)
        self._chassis, self._senses, self._demands = rover.chassis, rover.senses, rover.demands
        self._speed_percent = int(rover.options["speed_percent"])

    @staticmethod
    def radius_of(chassis: "Any") -> int:
        """Of the circle that it turns in."""
        raise NotImplementedError

    def update(self, guide: "Guide") -> None:
        """Take in this tick's senses, and pass the readings to `guide.hear` and `guide.see`."""
        raise NotImplementedError

    def sweep(self, guide: "Guide") -> "Generator[None, None, bool]":
        """Stop, call `guide.begin_look`, and turn the sonar once round. False if it could not."""
        raise NotImplementedError

    def is_cramped(self) -> bool:
        """Might it touch something if it turned here? `sweep` mends that first."""
        return False

    def true_pose(self) -> "tuple[int, int, int]":
        """Where the body is now, rather than where it would come to rest."""
        return self.x_mm, self.y_mm, self.heading_mdeg
