"""Turns readings into a corrected pose and a map."""

from control.chassis import Chassis, Ranger
from control.fixed import hypot, isqrt
from control.signals import NO_NEWS, NOTHING, Senses
from filters.native import const
from nav.estimate.cloned_pose import ClonedPose
from nav.estimate.pose import Pose
from nav.map import objects
from nav.map.grid import Grid
from nav.map.obstacle_points import ObstaclePoints, first_disc, shift_near
from nav.map.point_map import PointMap
from nav.map.walls import CROSSED, CROSSED_MM, MOST_WALLS, NEAREST, SURE_MM, Walls
from nav.rangers.landmark_management import Upkeep
from nav.rangers.occlusion_grid import Shadows
from nav.rangers.ray import TRUSTED_MM, Ray
from nav.rangers.wall_matching import Matcher

NEEDS = "mecanum", "no lidar"

_VAGUEST_DOT_MM = const(24)
_ROUGH_MM = const(4)
_BELIED = const(150)  # the `conflict` at which a tidy room's pose is called lost
_KEPT_MM = const(1000)  # in a rough room, dots farther than this are put away


class Mapper:
    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.grid = Grid()
        self.pose = Pose(chassis, 2 * MOST_WALLS)
        self.walls = Walls(self.pose)
        self.dots = ObstaclePoints()
        self.objects = objects.Objects(self.dots, self.grid)
        self.outline = PointMap(self.dots)
        self.shadows = Shadows()
        self._anchor = ClonedPose(self.pose)
        self._ray = Ray()
        self._matcher = Matcher(self, self._ray)
        self._upkeep = Upkeep(self, chassis.width_mm // 2)
        self.reset()

    def reset(self) -> None:
        self.pose.reset()
        self._anchor.drop()
        self.grid.reset()
        self.dots.reset()
        self.objects.reset()
        self.outline.reset()
        self._matcher.reset()
        self._upkeep.reset()
        self.walls.end = 0
        self.roughness_mm = 0  # how far the walls stray from straight; 0 in a tidy room
        self.conflict = 0  # rises while readings contradict the map
        self.echo_x_mm = self.echo_y_mm = 0  # the sonar's last echo, if it was near
        self._turret_mdeg = self._turret_dps = self._ticks = self._seed_x_mm = self._seed_y_mm = 0
        self._driven = 0
        # The robot stands on floor, with room to turn round.
        pose, across_mm = self.pose, hypot(self._chassis.length_mm, self._chassis.width_mm)
        self.shadows.reset(pose.x_mm, pose.y_mm, across_mm // 2 + 20)
        for offset in range(-across_mm // 2, across_mm // 2 + 20, 20):
            half_mm = isqrt((across_mm // 2 + 20) ** 2 - offset * offset)
            self.grid.see(pose.x_mm - half_mm, pose.y_mm + offset, 16384, 0, 2 * half_mm)

    def reckon(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        """In place of `update` on a stored map: dead reckoning, with nothing mapped."""
        self.pose.predict(senses, wheel_mm_s)

    def update(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        pose, chassis = self.pose, self._chassis
        pose.predict(senses, wheel_mm_s)
        earlier_dps = self._turret_dps
        if self._ticks:
            self._turret_dps = (senses.turret_mdeg - self._turret_mdeg) // max(1, senses.dt_ms)
        self._turret_mdeg = senses.turret_mdeg
        self._driven += pose.rim_mm_s
        self._ticks = ticks = self._ticks + 1
        self._matcher.tick()
        if senses.sonar_mm != NO_NEWS:
            self._hear(senses.sonar_mm, senses.sonar_age_ms)
        index = -1
        for range_mm in senses.ir_mm:
            index += 1
            if range_mm == NO_NEWS:
                continue
            ranger = chassis.rangers[index]
            # There is no time for every reading, and the side ranger's far ones matter least.
            if ranger.on_turret and ranger.aim_mdeg and ticks % 5 < 2 and not 0 < range_mm < 300:
                continue
            self._ray.aim(
                pose,
                index,
                ranger,
                range_mm or ranger.far_mm,
                senses.ir_age_ms[index],
                senses.turret_mdeg,
                self._turret_dps,
                earlier_dps,
            )
            self._look(ranger, range_mm != NOTHING)
        if self.conflict > _BELIED and self._matcher.dented:
            self.give_up_walls()  # they are likelier wrong than the pose is
        self._keep_up(ticks)

    def _keep_up(self, ticks: int) -> None:
        """The work is shared out over the ticks."""
        pose, chassis = self.pose, self._chassis
        if self.dots.is_full():
            self._upkeep.drop_dot(0)
        elif self.roughness_mm:
            self._upkeep.drop_dot(_KEPT_MM)
        if ticks & 1 and not self.roughness_mm and self._anchor.has_dragged():
            self._drag(self._anchor.drag_x_mm, self._anchor.drag_y_mm)
        self.shadows.tend(pose.x_mm, pose.y_mm, self.dots.table, self.dots.end)
        if self.outline.end:
            self.outline.recall(pose.x_mm, pose.y_mm)
        if ticks & 1:
            if ticks & 2:
                self.grid.sweep(
                    pose.x_mm, pose.y_mm, pose.cos, pose.sin, chassis.length_mm, chassis.width_mm
                )
            if not self.roughness_mm:
                self.objects.tend(pose.x_mm, pose.y_mm, ticks & 6 == 0)
        elif not ticks & 15:
            slip_mm2 = self._driven * (4 + 2 * pose.wear_mm) // 1400
            stray = pose.strayed // (14 if self.roughness_mm else 6)
            self.dots.age(stray, slip_mm2, (ticks >> 4) * 7 & 15)
            self._driven = pose.strayed = 0
            if not ticks & 63:
                pose.weigh_wear()
                pose.cap_doubt()
        elif self.roughness_mm:
            if self.walls.end:
                self._upkeep.drop_wall()
            elif ticks & 15 == 8:
                self.outline.settle(pose, self.shadows)
        elif not ticks & 2:
            self._upkeep.tend()
        elif self._seed_x_mm:
            self._upkeep.grow(self._seed_x_mm, self._seed_y_mm)
            self._seed_x_mm = 0

    def give_up_walls(self) -> None:
        """The room has no simple shapes. From here on it is mapped as dots and their outline."""
        self.roughness_mm = _ROUGH_MM
        self.conflict = self.objects.end = 0
        self.pose.unlearn()
        self.dots.keep_corners()

    def coverage_permille(self) -> int:
        """The swept share of the floor that has been seen."""
        # A quarter cell counts as seen once any of it is, so each edge adds a strip of no floor.
        edges_mm = 0
        for row in self.walls.rows():
            edges_mm += self.walls.length_mm(row)
        for row in range(0, self.objects.end, objects.ROW):
            edges_mm += 6 * self.objects.table[row + objects.RADIUS]
        floor = self.grid.seen_quarters() - edges_mm * 11 // 1024
        return min(1000, self.grid.swept_quarters() * 1000 // max(1, floor))

    def first_thing_mm(self, x_mm: int, y_mm: int, cos: int, sin: int, half_mm: int) -> int:
        """How far along a beam, `half_mm` to each side, the first dot or object is."""
        dots, things = self.dots, self.objects
        return min(
            first_disc(dots.table, dots.end, 3, x_mm, y_mm, cos, sin, half_mm),
            first_disc(things.table, things.end, objects.ROW, x_mm, y_mm, cos, sin, half_mm),
        )

    def _drag(self, x_mm: int, y_mm: int) -> None:
        pose, dots, things = self.pose, self.dots, self.objects
        shift_near(dots.table, dots.end, 3, pose.x_mm, pose.y_mm, x_mm, y_mm)
        shift_near(things.table, things.end, objects.ROW, pose.x_mm, pose.y_mm, x_mm, y_mm)
        self.shadows.slide(x_mm, y_mm)

    def _look(self, ranger: Ranger, hit: bool) -> None:
        ray, walls = self._ray, self.walls
        found = walls.found
        walls.trace(ray.x_mm, ray.y_mm, ray.cos, ray.sin, ray.range_mm)
        # Nearer than its peak a ranger reads far. Only the map can tell that it has.
        fold_mm = ranger.near_mm + 25
        if fold_mm > 100 and ray.range_mm < 480:
            thing_mm = self.first_thing_mm(ray.x_mm, ray.y_mm, ray.cos, ray.sin, 22)
            if found[CROSSED_MM] < fold_mm or thing_mm < fold_mm - 10:
                return
        on_wall = hit and found[NEAREST] >= 0 and self._matcher.match(ranger, found[NEAREST])
        if hit and self.roughness_mm and self.pose.rim_mm_s and ray.range_mm > fold_mm:
            self.outline.recognise(ray)
        clear_mm = ray.range_mm - 2 * ray.range_noise_mm - 6
        if not on_wall and found[CROSSED_MM] < clear_mm:
            self._matcher.pierce(found[CROSSED], found[CROSSED_MM], clear_mm)
        clear_mm = min(clear_mm, found[CROSSED_MM] - 8, TRUSTED_MM)
        self.grid.see(ray.x_mm, ray.y_mm, ray.cos, ray.sin, clear_mm)
        self.shadows.see(
            ray, clear_mm, ranger.near_mm * (100 < ranger.near_mm and ray.range_mm < 350)
        )
        if self.dots.end and self._ticks & 2:  # half of the rays weed out the dots well enough
            self.dots.see_through(ray, clear_mm - 20)
            if on_wall and ray.range_mm < 450 and not self.roughness_mm:
                self.dots.outdo(ray.end_x_mm, ray.end_y_mm, ray.side_noise_mm + 4)
        if on_wall and walls.length_mm(found[NEAREST]) < SURE_MM:
            self._add_dot()
            self._seed_x_mm = 0
        elif hit and not on_wall and ray.range_mm < found[CROSSED_MM] + 60:
            self._add_dot()

    def _hear(self, range_mm: int, age_ms: int) -> None:
        pose, mount_mm = self.pose, self._chassis.sonar_x_mm
        self.echo_x_mm = 0
        if range_mm == NOTHING:
            return
        x_mm = pose.x_mm + (mount_mm * pose.cos - pose.x_speed * age_ms * 16 + 8192 >> 14)
        y_mm = pose.y_mm + (mount_mm * pose.sin - pose.y_speed * age_ms * 16 + 8192 >> 14)
        if range_mm < 200:
            self.echo_x_mm = x_mm + (range_mm * pose.cos >> 14)
            self.echo_y_mm = y_mm + (range_mm * pose.sin >> 14)
        self._matcher.hear(x_mm, y_mm, range_mm)

    def _add_dot(self) -> None:
        ray, dots = self._ray, self.dots
        radius_mm = hypot(ray.range_noise_mm, ray.side_noise_mm) + (ray.range_mm >> 8)
        if radius_mm > _VAGUEST_DOT_MM and ray.range_mm > TRUSTED_MM + 40:
            return
        if dots.is_full():
            self._upkeep.drop_dot(0)
        dots.add(ray.end_x_mm, ray.end_y_mm, min(radius_mm, _VAGUEST_DOT_MM))
        if not self.roughness_mm:
            self.objects.notice(ray)
        if radius_mm < 14:
            x_mm, y_mm = ray.end_x_mm + (ray.cos >> 9), ray.end_y_mm + (ray.sin >> 9)
            self.grid.unsee(x_mm, y_mm)
            if self.grid.at(x_mm, y_mm) & 15 == 15 and not self.roughness_mm:  # it has driven there
                self.conflict += 4
        self._seed_x_mm, self._seed_y_mm = ray.end_x_mm, ray.end_y_mm
