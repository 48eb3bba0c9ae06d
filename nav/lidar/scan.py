"""One turn of a lidar, as points in a frame that stands still while the robot moves."""

from array import array

from control.fixed import cos, sin
from filters.native import const

# A row of a scan starts with x. All are in mm.
_Y = const(1)
_RANGE = const(2)  # from the lidar
ROW = const(3)
BIAS = const(32768)  # added to x and y, as kernels load 16 bits unsigned
FARTHEST_MM = const(16000)  # keeps every product in the kernels within 32 bits

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds


class Sensor:
    """How far a range-and-bearing sensor can be believed. The defaults are an RPLIDAR A1's."""

    def __init__(self) -> None:
        # Standard deviations of one observation.
        self.range_mm = 8
        self.range_permille = 8  # more, for each metre of range
        self.bearing_mdeg = 500
        self.wall_mdeg = 500  # of the direction of a long wall
        self.point_mm = 14  # more for a post or a corner, each way
        # Finding features.
        self.step_mdeg = 1150  # between samples
        self.gap_mm = 110  # neighbours this far apart, and a few steps more, are not one thing
        self.bend_mm = 22  # a segment's points are this near its chord, and 0.8 % of their range
        self.shortest_mm = 180  # segment
        self.fewest_points = 6  # of a segment
        self.widest_post_mm = 170
        self.farthest_mm = 5000  # feature
        # Matching them. A gate is a squared Mahalanobis distance.
        self.match_gate = 12  # within it an observation is of that landmark
        self.new_gate = 30  # beyond it for every landmark, an observation founds a new one
        self.flush_mm = 16  # a feature this near to one landmark alone is of it, with no gate
        self.reach_mm = 350  # a landmark farther off than these is not even tried
        self.reach_mdeg = 15000
        self.join_mm = 200  # the gap across which a wall may grow
        self.trial_scans = 8  # a landmark that is not proven is dropped when unseen for so long
        self.most_corrections = 8  # features of one scan that correct the filter


class Frame:
    """Where dead reckoning puts the robot among a scan's points. Lengths are 1/64 mm."""

    def __init__(self) -> None:
        self.x = self.y = self.heading_mdeg = 0

    def set(self, x: int, y: int, heading_mdeg: int) -> None:
        self.x, self.y, self.heading_mdeg = x, y, heading_mdeg

    def move(self, x: int, y: int, heading_mdeg: int) -> None:
        self.x += x
        self.y += y
        self.heading_mdeg += heading_mdeg


class Scan:
    def __init__(self, capacity: int) -> None:
        self.points = array("H", range(capacity * ROW))
        self.frame = Frame()
        self.lever_x_mm = self.lever_y_mm = 0  # where the lidar was as the turn began
        self.end = 0  # of the rows in use

    def clear(self, heading_mdeg: int = 0) -> None:
        self.end = 0
        self.frame.set(0, 0, heading_mdeg)

    def add(self, angle_mdeg: int, range_mm: int) -> None:
        """A sample taken at rest. They must come in order of angle, either way round."""
        points, row = self.points, self.end
        if 0 < range_mm <= FARTHEST_MM and row < len(points):
            points[row] = BIAS + (range_mm * cos(angle_mdeg) + _TRIG_HALF >> _TRIG_BITS)
            points[row + _Y] = BIAS + (range_mm * sin(angle_mdeg) + _TRIG_HALF >> _TRIG_BITS)
            points[row + _RANGE] = range_mm
            self.end = row + ROW
