"""Turns a lidar's samples into a corrected pose and a map. It stands in for `Mapper`.

Each turn renews the obstacle buffer and the grid. The filter takes every second or third turn.
All of it is done a slice a tick.
"""

from array import array

from control.chassis import Chassis
from control.fixed import HALF_TURN_MDEG, TURN_MDEG, cos, hypot, sin
from control.signals import LATE_MS
from filters.native import const
from nav.estimate.lidar_pose import LidarPose
from nav.estimate.pose import FINE_BITS, HEADING, RANGERS, TURRET_DELAY, X, Y
from nav.lidar.deskew import SECTOR_MDEG, Deskewer
from nav.lidar.features import Features
from nav.lidar.scan import ROW, Sensor
from nav.map import occupancy
from nav.map.occupancy import RAY_STRIDE, Occupancy

_STEERED = const(0)  # the build sets it: see fsm/steered_base.py
if not _STEERED:  # two wheels keep what is near in nav/safety/surroundings.py
    from nav.lidar.obstacle_buffer import ObstacleBuffer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from control.lidar_signals import Senses
    from nav.lidar.slam import Slam

NEEDS = "lidar"

MOST_LANDMARKS = const(21)
_RAYS_A_TICK = const(21)
_BRIEF_TURN_TICKS = const(6)  # such a turn leaves time for only
_BRIEF_ROWS = const(2 * _RAYS_A_TICK * 9)  # the rays of so many rows, at its start or its end
_UPDATE_TICKS = const(22)  # from one scan that the filter takes to the next, on average
_MOST_CORRECTIONS = const(3)  # in one update
_SWEEP_TICKS = const(3)  # between markings of the floor under the body
_NEAR_SLACK_MM = const(10)  # a lidar still answers from a little inside its stated range
# The lidar's blind circle may reach this far past the body's side. A narrower body keeps as far off
# things as one this wide would, or it would lose sight of a whole post as it went round it.
_MOST_BLIND_MM = const(45)
_NO_THING_MM = const(9999)
_WALL_SHIFT = const(6)  # each 64 mm of wall hides about one quarter cell of floor

# Beyond the circle that the body turns in.
_STAND_MM = const(15)  # the robot starts on floor, with room to turn round
_STAND_STEP_MDEG = const(6000)
_BRAKING_MM = const(245)  # the obstacle buffer reaches this far

# A placing is worked out in 1/4 mm, to fit 31 bits.
_DROPPED_BITS = const(4)
_PLACING_SHIFT = const(16)

_SLIP_SD_MM = const(60)  # of a shove, or of wheels that spun in vain, since the last update
_LEAST_UNPROVEN_MM = const(4)  # in a turn
_UNPROVEN_SHIFTS = const(2)

# Being kidnapped: the view leaps, and no familiar landmark comes back.
_UPHEAVAL_PERCENT = const(35)
_SUSPECT_TICKS = const(115)
_FAMILIAR_UPDATES = const(12)  # until then, none may be familiar
_KIDNAP_CONFLICT = const(55)  # for each update


class _Nothing:
    """An empty table of things for the safety filter."""

    end = 0
    berth_mm: int  # of one that stands for the obstacle buffer

    def __init__(self, typecode: str) -> None:
        self.table = array(typecode)

    def drop_suspects(self) -> None:
        pass


_NO_WALLS = _Nothing("i")


class LidarMapper:
    roughness_mm = 0
    occlusions = echoes = None
    objects = point_map = _Nothing("H")

    def __init__(
        self, chassis: Chassis, grid: "Occupancy | None" = None, pose: "LidarPose | None" = None
    ) -> None:
        self._chassis = chassis
        self.grid = grid or Occupancy()
        spare_states = RANGERS + 2 * len(chassis.rangers) - TURRET_DELAY
        self.pose = pose or LidarPose(chassis, 2 * MOST_LANDMARKS - spare_states)
        self.placing = array("i", range(occupancy.PLACING))
        self.view_mdeg = HALF_TURN_MDEG
        lidar, sensor = chassis.lidar or chassis.rangers[0], Sensor()
        sensor.most_corrections = _MOST_CORRECTIONS
        # A return from inside the body is of the robot's own posts and wires.
        inside_mm = min(chassis.length_mm, chassis.width_mm) // 2
        inside_mm -= hypot(lidar.x_mm - chassis.centre_x_mm, lidar.y_mm) + _NEAR_SLACK_MM
        self.grid.blind_mm, near_mm = lidar.near_mm, max(lidar.near_mm, inside_mm) - _NEAR_SLACK_MM
        self.deskewer = Deskewer(self.pose, near_mm, lidar.far_mm, lidar.x_mm, lidar.y_mm)
        reach_mm = hypot(lidar.x_mm, lidar.y_mm) + chassis.turning_radius_mm() + _BRAKING_MM
        berth_mm = max(0, lidar.near_mm - _MOST_BLIND_MM - chassis.width_mm // 2)
        if _STEERED:
            self.dots: Any = _Nothing("H")
            self.dots.berth_mm = berth_mm
        else:
            self.dots = ObstacleBuffer(lidar.near_mm, reach_mm, berth_mm)
        self.features = Features(sensor)
        self.slam = self._make_slam(sensor)

    def _make_slam(self, sensor: Sensor) -> "Slam":
        from nav.lidar.slam import Slam  # here, as nav/lidar/matching_mapper.py has no use for it

        return Slam(self.pose, sensor, MOST_LANDMARKS)

    def forget_walls(self) -> None:
        self.walls: Any = _NO_WALLS  # only `cover` has any

    def reset(self) -> None:
        pose = self.pose
        pose.reset()
        self.grid.reset()
        self.slam.reset()
        self.deskewer.reset(self.view_mdeg)
        if not _STEERED:
            self.dots.reset(self.view_mdeg)
        self.forget_walls()
        self.features.end = 0
        self.turns = 0
        self.inconsistency = 0  # rises while scans do not fit the landmarks
        self._traced = -1  # the scan's next row to draw on the grid
        self._ticks = self._turn_tick = self._traced_end = 0
        self._suspect_until = self._unproven_x_mm = self._unproven_y_mm = 0
        self._locating, self._sat_out = self._locate(), False
        stand_mm = self._chassis.turning_radius_mm() + _STAND_MM
        for mdeg in range(0, TURN_MDEG, _STAND_STEP_MDEG):
            self.grid.see(pose.x_mm, pose.y_mm, cos(mdeg), sin(mdeg), stand_mm)

    def update(self, senses: "Senses", wheel_mm_s: "list[int]") -> None:
        pose, deskewer = self.pose, self.deskewer
        state = pose.ekf.state
        x, y, heading_mdeg = state[X], state[Y], state[HEADING]
        pose.predict(senses, wheel_mm_s)
        # The frames follow dead reckoning alone, so that a correction never bends a scan.
        x, y, heading_mdeg = state[X] - x, state[Y] - y, state[HEADING] - heading_mdeg
        deskewer.filling.frame.move(x, y, heading_mdeg)
        deskewer.scan.frame.move(x, y, heading_mdeg)
        self.features.frame.move(x, y, heading_mdeg)
        self._ticks = ticks = self._ticks + 1
        if deskewer.take(senses):
            self._end_turn()
        elif self._traced >= 0:
            self._draw()
        # The filter sits out a tick that is late, but never two in a row.
        self._sat_out = not self._sat_out and senses.dt_ms > LATE_MS
        if not self._sat_out:
            next(self._locating)
        if not ticks % _SWEEP_TICKS:
            self.grid.sweep_body(pose.x_mm, pose.y_mm, pose.cos, pose.sin, self._chassis)

    def lidar_x_mm(self) -> int:
        """Where on the map the lidar is."""
        return self.pose.x_mm + self.deskewer.lever_x_mm

    def lidar_y_mm(self) -> int:
        return self.pose.y_mm + self.deskewer.lever_y_mm

    def range_mm(self, mdeg: int) -> int:
        """From the lidar: the last turn's nearest return in the 3° about a direction on the map.

        0 if there was none.
        """
        return self.deskewer.sectors[mdeg % TURN_MDEG // SECTOR_MDEG]

    def first_thing_mm(self, _x_mm: int, _y_mm: int, _cos: int, _sin: int, _aside_mm: int) -> int:
        """Nothing needs a second look: what is out of view is remembered, or unseen."""
        return _NO_THING_MM

    def coverage_permille(self) -> int:
        """The swept share of the floor that has been seen."""
        # The quarters under a wall are never seen, though half of each is floor.
        floor = self.grid.seen_quarters()
        for row in self.walls.rows() if self.walls.end else ():
            floor += self.walls.length_mm(row) >> _WALL_SHIFT
        return min(1000, self.grid.swept_quarters() * 1000 // max(1, floor))

    def _end_turn(self) -> None:
        deskewer = self.deskewer
        self.turns += 1
        if deskewer.upheaval_percent > _UPHEAVAL_PERCENT:
            self._suspect_until = self._ticks + _SUSPECT_TICKS
        # Where the ranges shift far less than the wheels drove, something may hold the body.
        frame = deskewer.scan.frame
        x_mm, y_mm = frame.x >> FINE_BITS, frame.y >> FINE_BITS
        if abs(x_mm) + abs(y_mm) > _LEAST_UNPROVEN_MM + _UNPROVEN_SHIFTS * deskewer.shift_mm:
            self._unproven_x_mm += x_mm
            self._unproven_y_mm += y_mm
        self._place()
        if not _STEERED:
            self.dots.renew(deskewer.scan, self.placing, self.pose, deskewer.sectors)
            if self.walls.end:
                self.walls.absorb(self.dots)
        self._traced = self.turns * ROW % RAY_STRIDE  # the turns share out the rays
        self._traced_end = end = deskewer.scan.end
        if self._ticks - self._turn_tick <= _BRIEF_TURN_TICKS and end > _BRIEF_ROWS:
            self._traced += (end - _BRIEF_ROWS) // RAY_STRIDE * RAY_STRIDE * (self.turns & 1)
            self._traced_end = self._traced + _BRIEF_ROWS
        self._turn_tick = self._ticks

    def _draw(self) -> None:
        """The next slice of the last scan, on the grid."""
        scan = self.deskewer.scan
        if self._traced < self._traced_end:
            self.grid.trace(scan, self.placing, self._traced, _RAYS_A_TICK)
            self._traced += RAY_STRIDE * _RAYS_A_TICK
        else:
            self.grid.strike(scan, self.placing)
            self._traced = -1

    def _place(self) -> None:
        """Work out how the last scan lies on the map."""
        pose, placing, scan = self.pose, self.placing, self.deskewer.scan
        frame = scan.frame
        turn_mdeg = pose.heading_mdeg - frame.heading_mdeg
        placing[occupancy.COS] = c = cos(turn_mdeg)
        placing[occupancy.SIN] = s = sin(turn_mdeg)
        x, y, half = frame.x >> _DROPPED_BITS, frame.y >> _DROPPED_BITS, 1 << _PLACING_SHIFT - 1
        placing[occupancy.X] = x_mm = pose.x_mm - (x * c - y * s + half >> _PLACING_SHIFT)
        placing[occupancy.Y] = y_mm = pose.y_mm - (x * s + y * c + half >> _PLACING_SHIFT)
        # Half way through the turn.
        placing[occupancy.EYE_X] = x_mm + scan.lever_x_mm + self.lidar_x_mm() >> 1
        placing[occupancy.EYE_Y] = y_mm + scan.lever_y_mm + self.lidar_y_mm() >> 1

    def _locate(self) -> "Iterator[None]":
        """Run SLAM on the newest scan, a slice a tick, for ever."""
        slam, deskewer, due = self.slam, self.deskewer, 0
        while True:
            # Only a scan that has just ended will do: the pose errs by what slips after it.
            turns = self.turns
            while self.turns == turns or self._ticks < due:
                turns = self.turns
                yield
            due = max(due, self._ticks - _UPDATE_TICKS // 2) + _UPDATE_TICKS
            slam.unproven_x_mm, slam.unproven_y_mm = self._unproven_x_mm, self._unproven_y_mm
            self._unproven_x_mm = self._unproven_y_mm = 0
            yield from self.features.extract(deskewer.scan)
            yield
            self.pose.allow_slip()
            yield from slam.observe(self.features, self._slipped)
            self._judge()
            if self.walls is not _NO_WALLS:
                yield from self.walls.copy()

    def _slipped(self) -> None:
        """Unless the view has leapt: a robot that was carried off must not fit by chance."""
        if self._ticks >= self._suspect_until:
            self.pose.doubt(_SLIP_SD_MM)

    def _judge(self) -> None:
        """If the view has leapt, and no familiar landmark comes back, the robot was carried off."""
        slam = self.slam
        strange = slam.updates > _FAMILIAR_UPDATES and not slam.familiar
        if self._ticks < self._suspect_until and strange:
            self.inconsistency += _KIDNAP_CONFLICT
        else:
            self.inconsistency = 0
