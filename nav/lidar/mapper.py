"""Turns a lidar's samples into a corrected pose and a map. It stands in for `Mapper`.

Each turn renews the near points and the grid. The filter takes the newest turn two or three
times a second. All of it is done a slice a tick.
"""

from array import array

from control.chassis import Chassis
from control.fixed import cos, sin
from filters.native import const
from nav.estimate.pose import TURRET_DELAY, Pose
from nav.lidar.deskew import Sweep
from nav.lidar.features import Features
from nav.lidar.obstacle_buffer import Nearby
from nav.lidar.scan import Sensor
from nav.lidar.slam import Slam
from nav.map import occupancy
from nav.map.occupancy import Occupancy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from control.lidar_signals import Senses

NEEDS = "lidar"

MOST_LANDMARKS = const(28)
_RAYS_A_TICK = const(18)
_UPDATE_TICKS = const(19)  # from the start of one update of the filter to the next, at least
_UPHEAVAL_PERCENT = const(35)
_STAND_MM = const(170)  # the robot starts on floor, with room to turn round


class LidarPose(Pose):
    """Without the states of the turret and the rangers."""

    fine_bits = 6

    def reset(self) -> None:
        super().reset()
        self.ekf.size = self.first_landmark = TURRET_DELAY


class _Nothing:
    """An empty table of things for the guard."""

    end = 0

    def __init__(self, typecode: str) -> None:
        self.table = array(typecode)

    def drop_suspects(self) -> None:
        pass


_NO_WALLS = _Nothing("i")


class LidarMapper:
    roughness_mm = 0
    shadows = echoes = None
    objects = outline = _Nothing("H")

    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.grid = Occupancy()
        self.pose = LidarPose(chassis, 2 * MOST_LANDMARKS - 4)  # the spare states make up the rest
        self.placing = array("i", range(occupancy.PLACING))
        self.view_mdeg = 180000
        lidar, sensor = chassis.lidar or chassis.rangers[0], Sensor()
        sensor.most_corrections = 4
        self.sweep = Sweep(self.pose, lidar.near_mm - 10, lidar.far_mm)
        self.dots = Nearby(lidar.near_mm)
        self.features = Features(sensor)
        self.slam = Slam(self.pose, sensor, MOST_LANDMARKS)

    def forget_walls(self) -> None:
        self.walls: Any = _NO_WALLS  # only `cover` has any

    def reset(self) -> None:
        pose = self.pose
        pose.reset()
        self.grid.reset()
        self.slam.reset()
        self.sweep.reset(self.view_mdeg)
        self.dots.reset(self.view_mdeg)
        self.forget_walls()
        self.features.end = 0
        self.turns = 0
        self.conflict = 0  # rises while scans do not fit the landmarks
        self._traced = -1  # the scan's next row to draw on the grid
        self._ticks = self._suspect_until = 0
        self._locating = self._locate()
        for mdeg in range(0, 360000, 6000):
            self.grid.see(pose.x_mm, pose.y_mm, cos(mdeg), sin(mdeg), _STAND_MM)

    def reckon(self, senses: "Senses", wheel_mm_s: "list[int]") -> None:
        """In place of `update` on a stored map: dead reckoning, and only the near points."""
        self._predict(senses, wheel_mm_s)
        if self.sweep.take(senses):
            self._place()
            self.dots.renew(self.sweep.scan, self.placing, self.pose)

    def update(self, senses: "Senses", wheel_mm_s: "list[int]") -> None:
        pose, sweep = self.pose, self.sweep
        self._predict(senses, wheel_mm_s)
        self._ticks += 1
        if sweep.take(senses):
            self.turns += 1
            if sweep.upheaval_percent > _UPHEAVAL_PERCENT:
                self._suspect_until = self._ticks + 6 * _UPDATE_TICKS
            self._place()
            self.dots.renew(sweep.scan, self.placing, pose)
            if self.walls.end:
                self.walls.absorb(self.dots)
            self._traced = self.turns % 3 * 3
        elif self._traced >= sweep.scan.end:
            self.grid.strike(sweep.scan, self.placing)
            self._traced = -1
        elif self._traced >= 0:
            self.grid.trace(sweep.scan, self.placing, self._traced, _RAYS_A_TICK)
            self._traced += 9 * _RAYS_A_TICK
        next(self._locating)
        if not self._ticks % 3:
            body = self._chassis
            self.grid.sweep(pose.x_mm, pose.y_mm, pose.cos, pose.sin, body.length_mm, body.width_mm)

    def range_mm(self, mdeg: int) -> int:
        """The last turn's nearest return in the 3° about a direction on the map; 0 if none."""
        return self.sweep.sectors[mdeg % 360000 // 3000]

    def first_thing_mm(self, _x_mm: int, _y_mm: int, _cos: int, _sin: int, _aside_mm: int) -> int:
        """Nothing needs a second look: what is out of view is remembered, or unseen."""
        return 9999

    def coverage_permille(self) -> int:
        """The swept share of the floor that has been seen."""
        # The quarters under a wall are never seen, though half of each is floor.
        floor = self.grid.seen_quarters()
        for row in self.walls.rows() if self.walls.end else ():
            floor += self.walls.length_mm(row) >> 6
        return min(1000, self.grid.swept_quarters() * 1000 // max(1, floor))

    def _predict(self, senses: "Senses", wheel_mm_s: "list[int]") -> None:
        """The frames follow dead reckoning alone, so that a correction never bends a scan."""
        state = self.pose.ekf.state
        x, y, heading_mdeg = state[0], state[1], state[2]
        self.pose.predict(senses, wheel_mm_s)
        x, y, heading_mdeg = state[0] - x, state[1] - y, state[2] - heading_mdeg
        self.sweep.filling.frame.move(x, y, heading_mdeg)
        self.sweep.scan.frame.move(x, y, heading_mdeg)
        self.features.frame.move(x, y, heading_mdeg)

    def _place(self) -> None:
        pose, placing, frame = self.pose, self.placing, self.sweep.scan.frame
        turn_mdeg = pose.heading_mdeg - frame.heading_mdeg
        placing[occupancy.COS] = c = cos(turn_mdeg)
        placing[occupancy.SIN] = s = sin(turn_mdeg)
        placing[occupancy.X] = pose.x_mm - ((frame.x >> 4) * c - (frame.y >> 4) * s + 32768 >> 16)
        placing[occupancy.Y] = pose.y_mm - ((frame.x >> 4) * s + (frame.y >> 4) * c + 32768 >> 16)
        placing[occupancy.EYE_X] = placing[occupancy.X] + pose.x_mm >> 1
        placing[occupancy.EYE_Y] = placing[occupancy.Y] + pose.y_mm >> 1

    def _locate(self) -> "Iterator[None]":
        slam, sweep, due = self.slam, self.sweep, 0
        while True:
            # The scan must outlast the search for its features.
            while (
                not self.turns or self._ticks < due or sweep.filling.end > sweep.scan.end * 2 // 3
            ):
                yield
            due = self._ticks + _UPDATE_TICKS
            yield from self.features.extract(sweep.scan)
            yield
            yield from slam.observe(self.features)
            self._judge()
            if self.walls is not _NO_WALLS:
                yield from self.walls.copy()

    def _judge(self) -> None:
        """A scan that is mostly new may mean a shove. If the whole view has leapt, and no familiar
        landmark comes back, the robot has been carried off."""
        slam = self.slam
        if slam.updates > 8 and slam.missed >= 4 and slam.missed > 2 * slam.matched:
            self.pose.doubt(60)
        if self._ticks < self._suspect_until and slam.updates > 12 and not slam.familiar:
            self.conflict += 55
        else:
            self.conflict = 0
