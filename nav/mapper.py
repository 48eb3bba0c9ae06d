"""Turns readings into a corrected pose and a map."""

from control.chassis import Chassis, Ranger
from control.fixed import hypot, isqrt
from control.signals import NO_NEWS, NOTHING, Senses
from filters.native import const
from nav import objects
from nav.dots import Dots, first_disc
from nav.grid import EDGE, NO_GO, SEEN, Grid
from nav.pose import FINE, RANGER_DELAY, TURRET_DELAY, Pose, turn_slope
from nav.ray import Ray
from nav.walls import (
    CROSSED,
    CROSSED_MM,
    FIRST,
    HITS,
    LAST,
    MOST_WALLS,
    NEAREST,
    NORMAL_X,
    NORMAL_Y,
    REACH_MM,
    RIVAL_MM,
    ROW,
    STRIKES,
    Walls,
)

_TRUSTED_MM = const(700)  # beyond this a ray is too vague to call the floor free
_VAGUEST_DOT_MM = const(24)
_FILTER_US = const(900)  # of each tick, on the chip
_ROUGH_MM = const(16)  # how far the walls of a cluttered room stray from straight
_SURE_MM = const(400)
_PROVEN_HITS = const(40)
_SQUARE_ON = const(16083)  # cos 11°: within every sonar's cone, the echo is the wall's distance


class Mapper:
    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.grid = Grid()
        self.pose = Pose(chassis, 2 * MOST_WALLS)
        self.walls = Walls(self.pose)
        self.dots = Dots()
        self.objects = objects.Objects(self.dots, self.grid)
        self._ray = Ray()
        self.reset()

    def reset(self) -> None:
        self.pose.reset()
        self.grid.reset()
        self.walls.end = self.dots.end = self.objects.end = 0
        self.roughness_mm = self._dents = 0
        self.conflict = 0  # rises while readings pass through well-known walls
        self.echo_x_mm = self.echo_y_mm = 0  # the sonar's last echo, if it was near
        self._turret_mdeg = self._turret_dps = self._ticks = self._seed_x_mm = self._seed_y_mm = 0
        self._wall_turn = self._rival_turn = 0
        self._credit_us = self._pings = self._driven = 0
        # The robot stands on floor, with room to turn round.
        pose, across_mm = self.pose, hypot(self._chassis.length_mm, self._chassis.width_mm)
        for offset in range(-across_mm // 2, across_mm // 2 + 20, 20):
            half_mm = isqrt((across_mm // 2 + 20) ** 2 - offset * offset)
            self.grid.see(pose.x_mm - half_mm, pose.y_mm + offset, 16384, 0, 2 * half_mm)

    def update(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        pose, chassis = self.pose, self._chassis
        pose.predict(senses, wheel_mm_s)
        earlier_dps = self._turret_dps
        if self._ticks:
            self._turret_dps = (senses.turret_mdeg - self._turret_mdeg) // max(1, senses.dt_ms)
        self._turret_mdeg = senses.turret_mdeg
        self._driven += pose.rim_mm_s
        self._ticks = ticks = self._ticks + 1
        # There are more readings than time to learn from them, the more so with many walls.
        self._credit_us = min(1, self._credit_us + _FILTER_US)
        if senses.sonar_mm != NO_NEWS:
            self._hear(senses.sonar_mm, senses.sonar_age_ms)
        count = len(chassis.rangers)
        for turn in range(count):
            index = (turn + ticks // 3) % count
            range_mm = senses.ir_mm[index]
            if range_mm == NO_NEWS:
                continue
            ranger = chassis.rangers[index]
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
        # The upkeep is shared out over the ticks.
        if ticks & 1:
            self.grid.sweep(
                pose.x_mm, pose.y_mm, pose.cos, pose.sin, chassis.length_mm, chassis.width_mm
            )
            self.objects.tend(pose.x_mm, pose.y_mm, ticks & 6 == 0)
        elif not ticks & 15:
            slip_mm2 = self._driven * (4 + 2 * pose.wear_mm) // 1400
            self.dots.age(pose.strayed // 6, slip_mm2, (ticks >> 4) * 7 & 15)
            self._driven = pose.strayed = 0
            if not ticks & 63:
                pose.weigh_wear()
        elif not ticks & 2:
            self._tend_wall()
        elif self._seed_x_mm:
            self._grow_wall()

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
        on_wall = hit and found[NEAREST] >= 0 and self._match(ranger, found[NEAREST])
        clear_mm = ray.range_mm - 2 * ray.range_noise_mm - 6
        if not on_wall and found[CROSSED_MM] < clear_mm:
            self._pierce(found[CROSSED], found[CROSSED_MM], clear_mm)
        clear_mm = min(clear_mm, found[CROSSED_MM] - 8, _TRUSTED_MM)
        self.grid.see(ray.x_mm, ray.y_mm, ray.cos, ray.sin, clear_mm)
        if self.dots.end:
            self.dots.see_through(ray, clear_mm - 20)
            if on_wall and ray.range_mm < 450 and not self.roughness_mm:
                self.dots.outdo(ray.end_x_mm, ray.end_y_mm, ray.side_noise_mm + 4)
        # A short wall may turn out to be posts in a row, so its hits are kept as dots too.
        if on_wall and walls.length_mm(found[NEAREST]) < _SURE_MM:
            self._add_dot()
            self._seed_x_mm = 0
        elif hit and not on_wall and ray.range_mm < found[CROSSED_MM] + 60:
            self._add_dot()

    def _match(self, ranger: Ranger, row: int) -> bool:
        """Does the ray end on this wall? If so, learn from it."""
        ray, walls, ekf = self._ray, self.walls, self.pose.ekf
        table = walls.table
        nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
        facing = nx * ray.cos + ny * ray.sin >> 14
        sliding = ny * ray.cos - nx * ray.sin >> 14
        height = walls.height(row, ray.end_x_mm, ray.end_y_mm)
        noise = (ray.range_noise_mm * facing >> 8) ** 2 + (ray.side_noise_mm * sliding >> 8) ** 2
        noise += 2 * FINE * FINE
        if ray.range_mm < 400 and table[row + HITS] > 8:
            self._feel(row, height, noise)
        # Every hit on a rough wall is off its line, and those that stand proud must be kept.
        proud = self.roughness_mm and height > 8 * FINE
        noise += (self.roughness_mm * FINE) ** 2
        if self._credit_us <= 0 and height * height < 6 * noise:
            self._claim(row, walls.along_mm(row, ray.end_x_mm, ray.end_y_mm), facing)
            return not proud
        along_mm = walls.describe(row, ray.end_x_mm, ray.end_y_mm)
        terms, slopes = ekf.terms, ekf.slopes
        swing = turn_slope(ray.range_mm * sliding >> 14)
        terms[5], slopes[5] = ray.gain_state, ray.range_mm * facing >> 12
        terms[6], slopes[6] = ray.gain_state + 1, swing
        terms[7], slopes[7] = RANGER_DELAY, -swing * ray.swing_dps >> 7
        terms[8], slopes[8] = TURRET_DELAY, -swing * ray.turret_dps >> 7
        variance = ekf.variance(9) + noise
        gate = 3 * isqrt(variance)
        if abs(height) > gate + 2 * FINE:
            return False
        if gate < 60 * FINE:
            self._claim(row, along_mm, facing)
        # Near a corner or an end, the hit may be on something else.
        alone = walls.found[RIVAL_MM] * FINE > gate
        inside = table[row + FIRST] - 40 < along_mm < table[row + LAST] + 40
        usable = ranger.near_mm + 25 < ray.range_mm < ranger.far_mm * 7 >> 3 and facing < -4000
        if self._credit_us > 0 and alone and inside and usable:
            self._correct(9, height, variance + (self.roughness_mm * 2 * FINE) ** 2)
        return not proud

    def _feel(self, row: int, height: int, noise: int) -> None:
        """Judge how rough the room's walls are. A post is only ever in front of one."""
        ray, table = self._ray, self.walls.table
        dent = -70 * FINE < height < -8 * FINE and height * height > 9 * noise
        if dent:
            along_mm = self.walls.along_mm(row, ray.end_x_mm, ray.end_y_mm)
            dent = table[row + FIRST] + 30 < along_mm < table[row + LAST] - 30
        self._dents += (1000 * dent) - (self._dents >> (10 if self.roughness_mm else 7))
        self._dents = min(self._dents, 60000)
        self.roughness_mm = _ROUGH_MM if self._dents > (4000 if self.roughness_mm else 12000) else 0

    def _claim(self, row: int, along_mm: int, facing: int) -> None:
        """The wall is borne out, and reaches at least this far."""
        ray, table = self._ray, self.walls.table
        table[row + HITS] += 1
        if table[row + STRIKES]:
            table[row + STRIKES] -= 1
        if self.conflict:
            self.conflict -= 1
        if ray.range_mm < 1000 and not table[row + FIRST] < along_mm < table[row + LAST]:
            blur_mm = (ray.side_noise_mm << 14) // -facing + ray.range_noise_mm
            self.walls.stretch(row, along_mm + blur_mm, along_mm - blur_mm)

    def _correct(self, count: int, height: int, variance: int) -> None:
        size = self.pose.ekf.size
        self._credit_us -= 550 + 9 * size + size * size * 2 // 5
        # A large miss is likelier an outlier than noise, and gets less weight.
        self.pose.ekf.correct(count, -height, max(variance, height * height // 3))
        self.pose.refresh()
        self.walls.refresh()

    def _pierce(self, row: int, distance_mm: int, clear_mm: int) -> None:
        """The ray went through a wall: the wall ends sooner, or is not there, or we are lost."""
        ray, walls = self._ray, self.walls
        table = walls.table
        facing = -table[row + NORMAL_X] * ray.cos - table[row + NORMAL_Y] * ray.sin >> 14
        if (
            distance_mm > _TRUSTED_MM
            or (clear_mm - distance_mm) * facing >> 14 < 25 + 3 * self.roughness_mm
        ):
            return
        x_mm = ray.x_mm + (distance_mm * ray.cos >> 14)
        y_mm = ray.y_mm + (distance_mm * ray.sin >> 14)
        along_mm = walls.along_mm(row, x_mm, y_mm)
        blur_mm = (2 * ray.side_noise_mm * distance_mm // ray.range_mm + 3 << 14) // facing
        from_first, from_last = along_mm - table[row + FIRST], table[row + LAST] - along_mm
        if min(from_first, from_last) > REACH_MM + blur_mm:
            table[row + STRIKES] += 4
            if table[row + HITS] > _PROVEN_HITS:
                self.conflict += 6
            if table[row + STRIKES] < min(table[row + HITS], 200):
                return
            table[row + STRIKES] = 0
        if from_first < from_last:
            table[row + FIRST] += max(0, from_first - blur_mm)
        else:
            table[row + LAST] -= max(0, from_last - blur_mm)

    def _hear(self, range_mm: int, age_ms: int) -> None:
        pose, walls = self.pose, self.walls
        self.echo_x_mm = 0
        if range_mm == NOTHING:
            return
        mount_mm = self._chassis.sonar_x_mm
        x_mm = pose.x_mm + (mount_mm * pose.cos - pose.x_speed * age_ms * 16 + 8192 >> 14)
        y_mm = pose.y_mm + (mount_mm * pose.sin - pose.y_speed * age_ms * 16 + 8192 >> 14)
        if range_mm < 200:
            self.echo_x_mm = x_mm + (range_mm * pose.cos >> 14)
            self.echo_y_mm = y_mm + (range_mm * pose.sin >> 14)
        self._pings += 1
        if self._pings & 1 and range_mm > 300:
            return  # leave the rangers some of the filter's time
        walls.trace(x_mm, y_mm, pose.cos, pose.sin, range_mm)
        row = walls.found[NEAREST]
        if row < 0 or not 25 < range_mm < 3000:
            return
        table = walls.table
        if -table[row + NORMAL_X] * pose.cos - table[row + NORMAL_Y] * pose.sin >> 14 < _SQUARE_ON:
            return
        height = walls.height(row, x_mm, y_mm) - range_mm * FINE
        along_mm = walls.describe(row, x_mm, y_mm)
        variance = pose.ekf.variance(5) + (3 * FINE + (range_mm >> 3)) ** 2
        variance += (self.roughness_mm * 3 * FINE) ** 2
        inside = table[row + FIRST] - REACH_MM < along_mm < table[row + LAST] + REACH_MM
        if inside and height * height < 9 * variance:
            self._correct(5, height, variance)

    def _add_dot(self) -> None:
        ray, dots = self._ray, self.dots
        radius_mm = hypot(ray.range_noise_mm, ray.side_noise_mm) + (ray.range_mm >> 8)
        if radius_mm > _VAGUEST_DOT_MM and ray.range_mm > _TRUSTED_MM + 40:
            return
        if dots.is_full():
            x_mm, y_mm = dots.remove_farthest(ray.x_mm, ray.y_mm)
            self._forget(x_mm, y_mm)
        dots.add(ray.end_x_mm, ray.end_y_mm, min(radius_mm, _VAGUEST_DOT_MM))
        self.objects.notice(ray)
        if radius_mm < 12:
            self.grid.unsee(ray.end_x_mm + (ray.cos >> 9), ray.end_y_mm + (ray.sin >> 9))
        self._seed_x_mm, self._seed_y_mm = ray.end_x_mm, ray.end_y_mm

    def _forget(self, x_mm: int, y_mm: int) -> None:
        """Something here is dropped for want of room. The robot must look again before it nears."""
        self.grid.mark(x_mm, y_mm, 46, 0, SEEN | EDGE)
        self.grid.mark(x_mm, y_mm, self._chassis.width_mm // 2, NO_GO)

    def _grow_wall(self) -> None:
        """Make a wall of the dots, if the newest lies in a row of them."""
        pose, walls, dots = self.pose, self.walls, self.dots
        x_mm, y_mm = self._seed_x_mm, self._seed_y_mm
        self._seed_x_mm = 0
        normal = dots.find_line(x_mm, y_mm)
        if normal is None:
            return
        nx, ny = normal
        middle_mm, half_mm = dots.span[0] + dots.span[1] >> 1, dots.span[1] - dots.span[0] >> 1
        x_mm -= middle_mm * ny >> 14
        y_mm += middle_mm * nx >> 14
        height_mm = (pose.x_mm - x_mm) * nx + (pose.y_mm - y_mm) * ny >> 14
        if abs(height_mm) < 80:
            return  # seen edge on, so either side may be the room
        if height_mm < 0:
            nx, ny = -nx, -ny
        walls.trace(x_mm + (nx >> 8), y_mm + (ny >> 8), -nx, -ny, 64)
        if walls.found[CROSSED_MM] < 100:
            return  # it is known already
        if walls.end == MOST_WALLS * ROW:
            self._drop_wall()
        walls.add(x_mm, y_mm, nx, ny, half_mm)

    def _drop_wall(self) -> None:
        pose, walls = self.pose, self.walls
        worst = least = 1 << 28
        for row in walls.rows():
            x_mm, y_mm = walls.place(row, walls.table[row + FIRST] + walls.table[row + LAST] >> 1)
            worth = walls.length_mm(row) * 1000 // (1 + hypot(x_mm - pose.x_mm, y_mm - pose.y_mm))
            if worth < least:
                worst, least = row, worth
        for along_mm in range(walls.table[worst + FIRST], walls.table[worst + LAST], 50):
            self._forget(*walls.place(worst, along_mm))
        walls.remove(worst)

    def _absorb(self, row: int) -> None:
        """What seemed to be dots and objects may be more of this wall."""
        walls, dots = self.walls, self.dots
        table = walls.table
        middle_mm = table[row + FIRST] + table[row + LAST] >> 1
        x_mm, y_mm = walls.place(row, middle_mm)
        half_mm = (walls.length_mm(row) >> 1) + 80
        dots.absorb(x_mm, y_mm, table[row + NORMAL_X], table[row + NORMAL_Y], half_mm)
        self.objects.disown(x_mm, y_mm, table[row + NORMAL_X], table[row + NORMAL_Y], half_mm + 270)
        walls.stretch(row, middle_mm + dots.span[0], middle_mm + dots.span[1])

    def _tend_wall(self) -> None:
        """Look after one wall, taking those near the robot in turn."""
        pose, walls = self.pose, self.walls
        table = walls.table
        for _ in range(min(6, walls.end // ROW)):
            self._wall_turn = row = (self._wall_turn + ROW) % walls.end
            if 0 < walls.height(row, pose.x_mm, pose.y_mm) < 900 * FINE:
                along_mm = walls.along_mm(row, pose.x_mm, pose.y_mm)
                if table[row + FIRST] - 900 < along_mm < table[row + LAST] + 900:
                    break
        if not walls.end:
            return
        row = self._wall_turn
        if walls.length_mm(row) < 200:
            walls.remove(row)
            return
        walls.weigh_doubt(row)
        # The floor under a wall is never seen, and must not hold the robot back.
        along_mm = walls.along_mm(row, pose.x_mm, pose.y_mm)
        first_mm = max(table[row + FIRST], along_mm - 500)
        length_mm = min(table[row + LAST], along_mm + 500) - first_mm
        if length_mm > 0:
            x_mm, y_mm = walls.place(row, first_mm)
            nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
            self.grid.mark_line(x_mm, y_mm, -ny, nx, length_mm, 50, EDGE)
        if walls.length_mm(row) >= _SURE_MM:
            self._absorb(row)
        for _ in range(4):
            self._rival_turn = rival = (self._rival_turn + ROW) % walls.end
            if rival != row:
                older = table[row + HITS] > table[rival + HITS]
                if walls.merge(row, rival) if older else walls.merge(rival, row):
                    return
        self._rival_turn += ROW * (self._ticks >> 2 & 1)
