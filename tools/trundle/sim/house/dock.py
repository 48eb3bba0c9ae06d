"""A Roomba's dock: where it stands, its contacts and its infrared beams.

The sizes and the beams' spread are our choice. It is lower than a lidar on the Roomba's back.
"""

import math
from typing import NamedTuple

import shapely
from numpy.random import Generator

from trundle.errors import BadInput
from trundle.sim.footprint import Footprint
from trundle.sim.worlds.room import Pose, Post, Room

NEAR_FIELD, GREEN, RED = 1, 4, 8
_RADIUS_MM = 60.0
_FROM_WALL_MM = 30.0  # to its middle
_SEAT_GAP_MM = 4.0  # between it and a docked robot
_CONTACT_MM, _CONTACT_RAD = 20.0, math.radians(15)  # how far from its seat a robot still charges
_NEAR_FIELD_MM, _BEAM_MM = 600.0, 2000.0
_BEAM_RAD, _OVERLAP_RAD = math.radians(35), math.radians(4)  # from its axis
_CLEAR_MM = 700.0  # of floor behind a docked robot, as the manual asks for
_BESIDE_MM = 40.0
_TRIES = 3000


class Dock(NamedTuple):
    x: float
    y: float
    facing: float  # into the room
    robot_mm: float  # the radius of the robot that it takes

    @property
    def post(self) -> Post:
        return Post(self.x, self.y, _RADIUS_MM)

    def on_axis(self, back_mm: float = 0.0) -> Pose:
        """The pose of a docked robot, or of one that has backed straight off."""
        mm = _RADIUS_MM + _SEAT_GAP_MM + self.robot_mm + back_mm
        x, y = self.x + mm * math.cos(self.facing), self.y + mm * math.sin(self.facing)
        return x, y, math.remainder(self.facing + math.pi, math.tau)

    def holds(self, pose: Pose) -> bool:
        seat = self.on_axis()
        square = abs(math.remainder(pose[2] - seat[2], math.tau)) < _CONTACT_RAD
        return square and math.dist(pose[:2], seat[:2]) < _CONTACT_MM

    def beams_at(self, pose: Pose, room: Room) -> int:
        """Which of them reach the eye on the robot's nose. Red is on the left as it comes in."""
        dx = pose[0] + self.robot_mm * math.cos(pose[2]) - self.x
        dy = pose[1] + self.robot_mm * math.sin(pose[2]) - self.y
        away, angle = math.hypot(dx, dy), math.atan2(dy, dx)
        if away > _BEAM_MM or room.ray(self.x, self.y, angle, away) < away:
            return 0
        off = math.remainder(angle - self.facing, math.tau)
        red, green = -_BEAM_RAD < off < _OVERLAP_RAD, -_OVERLAP_RAD < off < _BEAM_RAD
        return NEAR_FIELD * (away < _NEAR_FIELD_MM) + GREEN * green + RED * red


def draw_dock(rng: Generator, room: Room, footprint: Footprint) -> Dock:
    """With its back to a wall, and clear floor before it."""
    lengths, zone = room.edge_table[-1], room.start_zone_for(footprint)
    for edge in rng.choice(len(lengths), _TRIES, p=lengths / lengths.sum()):
        x, y, along_x, along_y, length = room.edges[edge]
        mm = rng.uniform(0, length)
        x, y = (
            x + mm * along_x - _FROM_WALL_MM * along_y,
            y + mm * along_y + _FROM_WALL_MM * along_x,
        )
        dock = Dock(x, y, math.atan2(along_x, -along_y), footprint.radius)
        last = dock.on_axis(_CLEAR_MM)[:2]
        way = shapely.LineString([dock.on_axis()[:2], last]).buffer(footprint.radius + _BESIDE_MM)
        if shapely.contains_xy(zone, *last) and room.floor.contains(way):
            return dock
    raise BadInput(f"{room.name} has no wall with a metre of clear floor for a dock; leave it out")
