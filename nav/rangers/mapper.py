"""Turns the rangers' and the sonars' readings into a corrected pose and a map."""

from array import array

from control.chassis import Chassis, Ranger
from control.field_of_view import inset_mm
from control.fixed import ONE, TRIG_BITS, cos, hypot, isqrt, sin
from control.signals import NO_NEWS, NOTHING, Senses
from filters.native import const
from nav.estimate.cloned_pose import ClonedPose
from nav.estimate.pose import FINE, Pose
from nav.map import objects
from nav.map.grid import SWEPT, Grid
from nav.map.obstacle_points import ROW as POINT_ROW
from nav.map.obstacle_points import ObstaclePoints, first_disc, shift_near
from nav.map.point_map import PointMap
from nav.map.walls import MOST_WALLS, SURE_MM
from nav.rangers.landmark_management import LandmarkManager
from nav.rangers.occlusion_grid import OcclusionGrid
from nav.rangers.ray import TRUSTED_MM, Ray, mirror_mm, sure_mm
from nav.rangers.wall_landmarks import CROSSED, CROSSED_MM, NEAREST, WallLandmarks
from nav.rangers.wall_matching import WallMatcher

NEEDS = "mecanum", "no lidar"

_ROOM_TO_TURN_MM = const(20)  # round the turning circle at the start; the user leaves 30
_HIT_ON_SWEPT = const(4)  # what a hit on floor that the robot has driven over adds to it
_MOST_ON_SWEPT = const(60)  # feet stand there too, so that alone never makes the robot lost
_SHAPELESS_MM = const(9)  # among walls this rough, a few points make no circle
_NEAR_ECHO_MM = const(200)  # a nearer one is kept clear of

# The chip has time for seven rays in six ticks. Rays beyond that run up a debt, and a reading is
# mapped only if it is worth the debt. Its worth grows with each tick since its ranger's last ray.
_RAY_COST = const(12)
_TICK_PAYS = const(14)
_MOST_DEBT = const(64)
_FIXED_WORTH = const(4)
_PANNED_WORTH = const(16)  # on the turret: each of its rays falls on other floor
_LEADING_WORTH = const(3)  # times as much for one that faces ahead
_LEADING_MDEG = const(45000)
_NEAR_MM = const(300)  # a reading this near is mapped whatever the debt

# A ray's ends.
_DARK_MM = const(300)  # no reading shows only this much clear: farther off, a dark thing gives none
_SHORT_MM = const(6)  # floor is called clear to this far short of a hit, and two deviations more
_WALL_SHORT_MM = const(8)
_WEEDING_SHORT_MM = const(20)
_OUTDOING_MM = const(450)  # a wall's hit that is nearer than this replaces vaguer points
_BEHIND_WALL_MM = const(60)  # a hit farther behind a wall than this is no thing
_SHARP_POINT_MM = const(14)
_VAGUEST_POINT_MM = const(24)
_INSIDE_MM = const(32)  # behind a hit: the thing itself, and no floor

# Fold-back.
_BEAM_MM = const(22)  # to each side of a ray, a thing may be what it meets
_MIRROR_ERROR_MM = const(20)
_POSE_ERROR_MM = const(35)  # by which a wall may be nearer than the map has it
_UNTOUCHED_MM = const(8)  # nothing is nearer to the body than this
_SHADED_RANGE_MM = const(350)  # a nearer reading clears no floor that may hide more of a thing

# How points age. Wheel slip adds 1 mm² for each 7 mm driven, and more on a worn robot.
_SLIP = const(4)
_SLIP_DIVISOR = const(1400)
_STRAY_DIVISOR = const(6)  # of the pose's steady drift, which turns fine units into 1/16 mm too


class Mapper:
    def __init__(
        self, chassis: Chassis, grid: "Grid | None" = None, pose: "Pose | None" = None
    ) -> None:
        self._chassis = chassis
        self.grid = grid or Grid()
        self.pose = pose or Pose(chassis, 2 * MOST_WALLS)
        self.walls = WallLandmarks(self.pose)
        self.dots = ObstaclePoints()
        self.objects = objects.Objects(self.dots, self.grid)
        self.point_map = PointMap(self.dots)
        mount_mm = 0
        for ranger in chassis.rangers:
            mount_mm = max(mount_mm, hypot(ranger.x_mm, ranger.y_mm))
        self.occlusions = OcclusionGrid(max(chassis.length_mm, chassis.width_mm) // 2, mount_mm)
        self.echoes = array("H", [0] * (POINT_ROW * len(chassis.sonars)))  # each one's, if near
        self._insets_mm = [inset_mm(chassis, ranger) for ranger in chassis.rangers]
        self._worths = [
            (_PANNED_WORTH if ranger.on_turret else _FIXED_WORTH)
            * (_LEADING_WORTH if abs(ranger.aim_mdeg) < _LEADING_MDEG else 1)
            for ranger in chassis.rangers
        ]
        self._clone = ClonedPose(self.pose)
        self._ray = Ray()
        self._matcher = WallMatcher(self.pose, self.walls, self.objects, self._ray)
        self._landmarks = LandmarkManager(
            self.pose,
            self.walls,
            self.grid,
            self.dots,
            self.objects,
            self.point_map,
            chassis.width_mm // 2,
        )
        self.reset()

    def reset(self) -> None:
        self.pose.reset()
        self._clone.drop()
        self.grid.reset()
        self.dots.reset()
        self.objects.reset()
        self.point_map.reset()
        self._matcher.reset()
        self._landmarks.reset()
        self.walls.end = 0
        self.roughness_mm = 0  # how far the walls lately seen stray from straight
        self.inconsistency = 0  # rises while readings contradict the map
        for at in range(len(self.echoes)):
            self.echoes[at] = 0
        self._turret_mdeg = self._turret_dps = self._ticks = self._seed_x_mm = self._seed_y_mm = 0
        self._driven = self._debt = 0
        self._ray_ticks = [0] * len(self._worths)  # of each ranger's last
        # The robot stands on floor, with room to turn round.
        pose, radius_mm = self.pose, self._chassis.turning_radius_mm() + _ROOM_TO_TURN_MM
        self.occlusions.reset(pose.x_mm, pose.y_mm, radius_mm)
        for offset in range(_ROOM_TO_TURN_MM - radius_mm, radius_mm, _ROOM_TO_TURN_MM):
            half_mm = isqrt(radius_mm * radius_mm - offset * offset)
            self.grid.see(pose.x_mm - half_mm, pose.y_mm + offset, ONE, 0, 2 * half_mm)

    def update(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        """Take in a tick: predict the pose, then let each new reading correct it and the map."""
        pose, matcher = self.pose, self._matcher
        pose.predict(senses, wheel_mm_s)
        turret_mdeg, turret_dps = senses.turret_mdeg, self._turret_dps
        earlier_dps = turret_dps
        if self._ticks:
            self._turret_dps = turret_dps = (turret_mdeg - self._turret_mdeg) // (senses.dt_ms or 1)
        self._turret_mdeg = turret_mdeg
        self._driven += pose.rim_mm_s
        self._ticks = ticks = self._ticks + 1
        matcher.tick()
        # With no wall in sight, nothing else would take it back down.
        doubt = self.inconsistency
        matcher.inconsistency = doubt - 1 if doubt > 0 and not ticks & 3 else doubt
        if senses.sonar_mm > NO_NEWS:
            self._hear(senses)
        debt = self._debt - _TICK_PAYS
        index = -1
        for range_mm in senses.ir_mm:
            index += 1
            if range_mm <= NO_NEWS:
                continue
            far = not NOTHING < range_mm < _NEAR_MM
            if far and (ticks - self._ray_ticks[index]) * self._worths[index] < debt:
                continue
            debt += _RAY_COST
            self._ray_ticks[index] = ticks
            ranger = self._chassis.rangers[index]
            self._ray.aim(
                pose,
                index,
                ranger,
                range_mm,
                senses.ir_age_ms[index],
                turret_mdeg,
                turret_dps,
                earlier_dps,
            )
            self._look(ranger, self._insets_mm[index])
        self._debt = 0 if debt < 0 else debt if debt < _MOST_DEBT else _MOST_DEBT
        self.inconsistency = matcher.inconsistency
        self._keep_up(ticks)

    def coverage_permille(self) -> int:
        """The swept share of the floor that has been seen."""
        edges_mm = 0
        for row in self.walls.rows():
            edges_mm += self.walls.length_mm(row)
        for row in range(0, self.objects.end, objects.ROW):
            edges_mm += 6 * self.objects.table[row + objects.RADIUS]
        # A quarter cell counts as seen once any of it is, so each edge adds a strip of no floor:
        # 11 mm wide, where a quarter is 1024 mm².
        floor = self.grid.seen_quarters() - edges_mm * 11 // 1024
        return min(1000, self.grid.swept_quarters() * 1000 // max(1, floor))

    def first_thing_mm(self, x_mm: int, y_mm: int, cos: int, sin: int, half_mm: int) -> int:
        """How far along a beam, `half_mm` to each side, the first point or object is."""
        points, things = self.dots, self.objects
        return min(
            first_disc(points.table, points.end, POINT_ROW, x_mm, y_mm, cos, sin, half_mm),
            first_disc(things.table, things.end, objects.ROW, x_mm, y_mm, cos, sin, half_mm),
        )

    def _look(self, ranger: Ranger, inset_mm: int) -> None:
        """Correct the pose by the ray, clear the floor along it, and keep what it met."""
        ray, walls = self._ray, self.walls
        found, range_mm, hit = walls.found, ray.range_mm, ray.hit
        x_mm, y_mm = ray.x_mm, ray.y_mm
        walls.trace(x_mm, y_mm, ray.cos, ray.sin, range_mm)
        folds = ranger.near_mm > inset_mm + _UNTOUCHED_MM
        if folds and self._may_be_folded(ranger, inset_mm):
            return
        row, wall_mm = found[NEAREST], found[CROSSED_MM]
        on_wall = hit and row >= 0 and self._matcher.match(ranger, row)
        clear_mm = range_mm - 2 * ray.range_noise_mm - _SHORT_MM
        if hit and not on_wall and wall_mm < clear_mm:
            self._matcher.pierce(found[CROSSED], wall_mm, clear_mm)
        if clear_mm > TRUSTED_MM:
            clear_mm = TRUSTED_MM
        if clear_mm > wall_mm - _WALL_SHORT_MM:
            clear_mm = wall_mm - _WALL_SHORT_MM
        floor_mm = clear_mm
        if not hit and clear_mm > _DARK_MM:
            # Toward a known wall the floor is likely open, but no thing is struck off for that.
            clear_mm = _DARK_MM
            if found[CROSSED] < 0:
                floor_mm = _DARK_MM
        self.grid.see(x_mm, y_mm, ray.cos, ray.sin, floor_mm)
        shaded = folds and range_mm < _SHADED_RANGE_MM
        self.occlusions.see(ray, clear_mm, ranger.near_mm if shaded else 0)
        if self._ticks & 2 and self.dots.end:  # half of the rays weed out the points well enough
            self.dots.see_through(ray, clear_mm - _WEEDING_SHORT_MM)
            self.objects.see_past(ray, clear_mm)
            if on_wall and range_mm < _OUTDOING_MM:
                self.dots.outdo(ray.end_x_mm, ray.end_y_mm, ray.side_noise_mm + 4)
        if on_wall and walls.length_mm(row) < SURE_MM:
            self._add_point()
            self._seed_x_mm = 0
        elif hit and not on_wall and range_mm < wall_mm + _BEHIND_WALL_MM:
            self._add_point()

    def _may_be_folded(self, ranger: Ranger, inset_mm: int) -> bool:
        """Nearer than its curve's peak a ranger reads far. Only the map can tell that it has."""
        ray, wall_mm = self._ray, self.walls.found[CROSSED_MM]
        near_mm = mirror_mm(ranger, ray.range_mm)
        if near_mm + _MIRROR_ERROR_MM < inset_mm:
            return False
        through = ray.range_mm > wall_mm + _MIRROR_ERROR_MM
        if wall_mm < sure_mm(ranger) + _POSE_ERROR_MM * through:
            if ray.range_mm > wall_mm + 2 * _POSE_ERROR_MM:  # too far to be the pose's error
                self._matcher.match_folded(ranger, self.walls.found[CROSSED], near_mm)
            return True
        thing_mm = self.first_thing_mm(ray.x_mm, ray.y_mm, ray.cos, ray.sin, _BEAM_MM)
        if thing_mm + _BEAM_MM // 2 < sure_mm(ranger):
            return True
        if near_mm < inset_mm + _UNTOUCHED_MM or abs(wall_mm - ray.range_mm) < _MIRROR_ERROR_MM:
            return False
        if self.grid.is_seen(ray.x_at(near_mm + _INSIDE_MM), ray.y_at(near_mm + _INSIDE_MM)):
            return False
        # Either way, the floor is clear as far as the nearer of the two.
        self.grid.see(ray.x_mm, ray.y_mm, ray.cos, ray.sin, min(near_mm, ray.range_mm) - _SHORT_MM)
        return True

    def _hear(self, senses: Senses) -> None:
        pose, sonar = self.pose, self._chassis.sonars[senses.sonar_index]
        range_mm, age_ms = senses.sonar_mm, senses.sonar_age_ms
        echoes, at = self.echoes, POINT_ROW * senses.sonar_index
        echoes[at + 2] = NOTHING < range_mm < _NEAR_ECHO_MM  # a radius of 0 is no disc
        if range_mm == NOTHING:
            return
        aim_mdeg = pose.heading_mdeg + sonar.aim_mdeg
        if sonar.on_turret:
            aim_mdeg += senses.turret_mdeg - self._turret_dps * age_ms
        x, y = cos(aim_mdeg), sin(aim_mdeg)
        dx = sonar.x_mm * pose.cos - sonar.y_mm * pose.sin - pose.x_speed * age_ms * (ONE // 1000)
        dy = sonar.x_mm * pose.sin + sonar.y_mm * pose.cos - pose.y_speed * age_ms * (ONE // 1000)
        x_mm = pose.x_mm + (dx + ONE // 2 >> TRIG_BITS)
        y_mm = pose.y_mm + (dy + ONE // 2 >> TRIG_BITS)
        if echoes[at + 2]:
            echoes[at] = x_mm + (range_mm * x >> TRIG_BITS)
            echoes[at + 1] = y_mm + (range_mm * y >> TRIG_BITS)
        self._matcher.hear(x_mm, y_mm, x, y, range_mm)

    def _add_point(self) -> None:
        ray, points = self._ray, self.dots
        radius_mm = hypot(ray.range_noise_mm, ray.side_noise_mm) + ray.range_mm // 256
        if radius_mm > _VAGUEST_POINT_MM and ray.range_mm > TRUSTED_MM + 2 * _WEEDING_SHORT_MM:
            return
        if points.is_full():
            self._landmarks.drop_point(0)
        points.add(ray.end_x_mm, ray.end_y_mm, min(radius_mm, _VAGUEST_POINT_MM))
        if self.roughness_mm < _SHAPELESS_MM:
            self.objects.notice(ray)
        if radius_mm < _SHARP_POINT_MM:
            x_mm, y_mm = ray.x_at(ray.range_mm + _INSIDE_MM), ray.y_at(ray.range_mm + _INSIDE_MM)
            self.grid.unsee(x_mm, y_mm)
            if self.grid.at(x_mm, y_mm) & SWEPT == SWEPT and self.inconsistency < _MOST_ON_SWEPT:
                self._matcher.inconsistency += _HIT_ON_SWEPT * (self.roughness_mm < _SHAPELESS_MM)
        self._seed_x_mm, self._seed_y_mm = ray.end_x_mm, ray.end_y_mm

    def _keep_up(self, ticks: int) -> None:
        """Landmark management. The work is shared out over the ticks."""
        pose = self.pose
        if self.point_map.end:
            if self.dots.is_full():
                self._landmarks.drop_point(0)
            self.point_map.recall(pose.x_mm, pose.y_mm)
        if ticks & 1:
            self.occlusions.tend(pose.x_mm, pose.y_mm, self.dots.table, self.dots.end)
            if ticks & 2:
                self.grid.sweep_body(pose.x_mm, pose.y_mm, pose.cos, pose.sin, self._chassis)
                if self._clone.has_dragged():
                    self._drag(self._clone.drag_x_mm, self._clone.drag_y_mm)
            else:
                self.objects.tend(pose.x_mm, pose.y_mm, not ticks & 12)
        elif not ticks & 15:
            self._age(ticks >> 4)
        elif ticks & 7 == 4:
            self._landmarks.tend()
        elif self._seed_x_mm:
            self._landmarks.grow(self._seed_x_mm, self._seed_y_mm)
            self._seed_x_mm = 0

    def _age(self, count: int) -> None:
        """Widen the points for the robot's drift since the last time, which was the `count`th."""
        pose = self.pose
        slip_mm2 = self._driven * (_SLIP + 2 * pose.wear_mm) // _SLIP_DIVISOR
        stray = pose.strayed // _STRAY_DIVISOR
        self.dots.age(stray, slip_mm2, count * 7 & 15)
        self._driven = pose.strayed = 0
        if not count & 3:
            pose.weigh_wear()
            self.roughness_mm = isqrt(self.walls.roughness) // FINE
            if self.roughness_mm >= _SHAPELESS_MM:  # their bumps would pass for a rug
                pose.forget_floors()

    def _drag(self, x_mm: int, y_mm: int) -> None:
        pose, points, things = self.pose, self.dots, self.objects
        shift_near(points.table, points.end, POINT_ROW, pose.x_mm, pose.y_mm, x_mm, y_mm)
        shift_near(things.table, things.end, objects.ROW, pose.x_mm, pose.y_mm, x_mm, y_mm)
        self.occlusions.slide(x_mm, y_mm)
