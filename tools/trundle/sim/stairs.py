"""An open stair: part of a room's outline where the floor is missing. No ray can tell."""

import math

import shapely

from trundle.description import Description
from trundle.sim.worlds.room import Pose, Shape


class Drop:
    def __init__(self, shape: Shape, robot: Description) -> None:
        self._shape, self._bounds = shape, shape.bounds
        shapely.prepare(shape)
        ahead, aside = robot.drive.wheelbase_mm / 2, robot.drive.track_mm / 2
        self._wheels = {(x, y) for x in (-ahead, ahead) for y in (-aside, aside)}

    def is_under(self, pose: Pose, forward: float, left: float) -> bool:
        """Of a point in the robot's frame."""
        cos, sin = math.cos(pose[2]), math.sin(pose[2])
        x, y = pose[0] + forward * cos - left * sin, pose[1] + forward * sin + left * cos
        west, south, east, north = self._bounds
        near = west < x < east and south < y < north
        return near and bool(shapely.contains_xy(self._shape, x, y))

    def takes(self, pose: Pose) -> bool:
        """A robot has fallen once a driven wheel is over the edge."""
        return any(self.is_under(pose, *wheel) for wheel in self._wheels)
