"""Holds readings against the walls: a hit corrects the filter, and a miss counts against them."""

from control.chassis import Ranger
from control.fixed import isqrt
from filters.native import const
from nav.estimate.pose import FINE, RANGER_DELAY, TURRET_DELAY, arc_jacobian
from nav.map.walls import (
    CROSSED,
    CROSSED_MM,
    DENT,
    FIRST,
    HITS,
    LAST,
    NEAREST,
    NORMAL_X,
    NORMAL_Y,
    REACH_MM,
    RIVAL_MM,
    STRIKES,
)
from nav.rangers.ray import TRUSTED_MM, Ray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper

_FILTER_US = const(540)  # of each tick, on the chip
_PROVEN_HITS = const(40)
_FRINGE_MM = const(110)
_BRIDGED_MM = const(300)  # a wall's end may have leapt a gap, to a post in line with it
_MOST_GOODWILL = const(10)
_SQUARE_ON = const(16083)  # cos 11°: within every sonar's cone, the echo is the wall's distance


class Matcher:
    """Keeps the mapper's `conflict` and `roughness_mm` up to date."""

    def __init__(self, mapper: "Mapper", ray: Ray) -> None:
        self._mapper, self._ray = mapper, ray
        self._pose, self._walls = mapper.pose, mapper.walls
        self.reset()

    def reset(self) -> None:
        self._credit_us = self._pings = self._dents = 0
        self._in_dent = False
        self.dented = False  # the walls have seemed somewhat rough
        self._slot_x_mm = self._slot_y_mm = 0
        self._goodwill = 0  # each hit that fits excuses one ray through a likely gap
        self._last_x = self._last_y = self._last_ranger = 0  # of the last correction

    def tick(self) -> None:
        """There are more readings than time to learn from them, the more so with many walls."""
        self._credit_us = min(2 * _FILTER_US, self._credit_us + _FILTER_US)

    def match(self, ranger: Ranger, row: int) -> bool:
        """Does the ray end on this wall? If so, learn from it."""
        ray, walls, ekf = self._ray, self._walls, self._pose.ekf
        table = walls.table
        nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
        facing = nx * ray.cos + ny * ray.sin >> 14
        sliding = ny * ray.cos - nx * ray.sin >> 14
        height = walls.height(row, ray.end_x_mm, ray.end_y_mm)
        noise = (ray.range_noise_mm * facing >> 8) ** 2 + (ray.side_noise_mm * sliding >> 8) ** 2
        noise += 2 * FINE * FINE
        near = ranger.near_mm < 100 < ray.range_mm < 400  # and no chance of a fold-back
        if near and facing < -10000:
            self._feel(row, height, noise)
        if self._mapper.roughness_mm:
            return False
        # A hit that is off a wall may be on a bump, until the wall is proven straight. By an end,
        # it may always be on a post that stands in line.
        proud = False
        if height * height > 4 * noise and abs(height) > 6 * FINE:
            if table[row + HITS] < _PROVEN_HITS:
                proud = height > 8 * FINE and height * height > 6 * noise
            elif not walls.is_within(row, ray.end_x_mm, ray.end_y_mm, _FRINGE_MM):
                return False
        # Time goes first to a surprise, then to another direction, then to another ranger.
        wait_us = -_FILTER_US if height * height > 4 * noise else 0
        if not -12000 < nx * self._last_x + ny * self._last_y >> 14 < 12000:
            wait_us += (
                _FILTER_US // 2 if ray.gain_state != self._last_ranger else 3 * _FILTER_US // 2
            )
        due = self._credit_us > wait_us
        if not due and height * height < 6 * noise:
            self._claim(row, walls.along_mm(row, ray.end_x_mm, ray.end_y_mm), facing)
            return not proud
        along_mm = walls.describe(row, ray.end_x_mm, ray.end_y_mm)
        columns, jacobian = ekf.columns, ekf.jacobian
        swing = arc_jacobian(ray.range_mm * sliding >> 14)
        columns[5], jacobian[5] = ray.gain_state, ray.range_mm * facing >> 12
        columns[6], jacobian[6] = ray.gain_state + 1, swing
        columns[7], jacobian[7] = RANGER_DELAY, -swing * ray.swing_dps >> 7
        columns[8], jacobian[8] = TURRET_DELAY, -swing * ray.turret_dps >> 7
        variance = ekf.variance(9) + noise
        gate = 3 * isqrt(variance)
        if abs(height) > gate + 2 * FINE:
            return False
        things = self._mapper.objects
        if height > 12 * FINE and things.may_own(ray.end_x_mm, ray.end_y_mm, gate // FINE):
            return False  # or a post by the wall would pull a drifting pose yet farther off
        if gate < 60 * FINE:
            self._claim(row, along_mm, facing)
        # Near a corner or an end, the hit may be on something else.
        alone = walls.found[RIVAL_MM] * FINE > gate
        inside = table[row + FIRST] - 40 < along_mm < table[row + LAST] + 40
        usable = ranger.near_mm + 25 < ray.range_mm < ranger.far_mm * 7 >> 3 and facing < -4000
        if due and alone and inside and usable:
            self._last_x, self._last_y, self._last_ranger = nx, ny, ray.gain_state
            self._correct(9, height, variance)
        return not proud

    def _feel(self, row: int, height: int, noise: int) -> None:
        """Judge how rough the room's walls are. A post is only ever in front of one."""
        ray, table = self._ray, self._walls.table
        dent = -70 * FINE < height < -8 * FINE and height * height > 9 * noise
        dent = dent and self._walls.is_within(row, ray.end_x_mm, ray.end_y_mm, 30)
        # Where there are dents there are bumps as high, which the rangers may have missed.
        table[row + DENT] = max(table[row + DENT] * 7 >> 3, -height * dent)
        if table[row + HITS] <= 8 or abs(self._pose.turn_mdps) > 25000:
            return
        # A pose that has drifted makes one long dent; a rough wall makes many.
        dents = self._dents - (self._dents >> 7) + 1000 * (dent and not self._in_dent)
        self._in_dent = dent or (self._in_dent and height < -2 * FINE)
        self._dents = dents
        if dents > 3000 and self._mapper.conflict < 30:  # a robot that is lost sees dents anywhere
            self.dented = True
        if dents > 5500:
            self._mapper.give_up_walls()

    def _claim(self, row: int, along_mm: int, facing: int) -> None:
        """The wall is borne out, and reaches at least this far."""
        ray, table = self._ray, self._walls.table
        table[row + HITS] += 1
        if self._goodwill < _MOST_GOODWILL:
            self._goodwill += 1
        if table[row + STRIKES]:
            table[row + STRIKES] -= 1
        if self._mapper.conflict:
            self._mapper.conflict -= 1
        if ray.range_mm < 1000 and not table[row + FIRST] < along_mm < table[row + LAST]:
            blur_mm = (ray.side_noise_mm << 14) // -facing + ray.range_noise_mm
            self._walls.stretch(row, along_mm + blur_mm, along_mm - blur_mm)

    def _correct(self, count: int, height: int, variance: int) -> None:
        size = self._pose.ekf.size
        self._credit_us -= 550 + 9 * size + size * size * 2 // 5
        # A large miss is likelier an outlier than noise, and gets less weight.
        self._pose.ekf.correct(count, -height, max(variance, height * height // 3))
        self._pose.refresh()
        self._walls.refresh()

    def pierce(self, row: int, distance_mm: int, clear_mm: int) -> None:
        """The ray went through a wall: the wall ends sooner, or is not there, or we are lost."""
        ray, walls = self._ray, self._walls
        table = walls.table
        facing = -table[row + NORMAL_X] * ray.cos - table[row + NORMAL_Y] * ray.sin >> 14
        beyond_mm = (clear_mm - distance_mm) * facing >> 14
        if distance_mm > TRUSTED_MM or beyond_mm < 25:
            return
        x_mm = ray.x_mm + (distance_mm * ray.cos >> 14)
        y_mm = ray.y_mm + (distance_mm * ray.sin >> 14)
        along_mm = walls.along_mm(row, x_mm, y_mm)
        blur_mm = (2 * ray.side_noise_mm * distance_mm // ray.range_mm + 3 << 14) // facing
        from_first, from_last = along_mm - table[row + FIRST], table[row + LAST] - along_mm
        # Just past the end of a wall is where its reach was guessed, unless it is well known.
        guessed_mm = 40 if table[row + HITS] > 2 * _PROVEN_HITS and distance_mm < 300 else REACH_MM
        if min(from_first, from_last) > guessed_mm + blur_mm:
            table[row + STRIKES] += 4
            bridged = min(from_first, from_last) <= _BRIDGED_MM + blur_mm
            if self._goodwill and (bridged or self._is_slot(x_mm, y_mm)):
                self._goodwill -= 1
            else:
                self._contradict(row, 10 if self._goodwill else 25)
            if table[row + STRIKES] < min(table[row + HITS], 200):
                return
            table[row + STRIKES] = 0
        if from_first < from_last:
            table[row + FIRST] += max(0, from_first - blur_mm)
        else:
            table[row + LAST] -= max(0, from_last - blur_mm)

    def _is_slot(self, x_mm: int, y_mm: int) -> bool:
        """Rays that all go through one place have found a slot in a wall, and not a wrong pose."""
        conflict = self._mapper.conflict
        if conflict < 10:
            self._slot_x_mm, self._slot_y_mm = x_mm, y_mm
        apart_mm = abs(x_mm - self._slot_x_mm) + abs(y_mm - self._slot_y_mm)
        return conflict > 30 and apart_mm < _BRIDGED_MM

    def _is_square_on(self, row: int) -> bool:
        pose, table = self._pose, self._walls.table
        return (
            -table[row + NORMAL_X] * pose.cos - table[row + NORMAL_Y] * pose.sin >> 14 > _SQUARE_ON
        )

    def _contradict(self, row: int, weight: int) -> None:
        if self._walls.table[row + HITS] > _PROVEN_HITS and not self._mapper.roughness_mm:
            self._mapper.conflict += weight

    def hear(self, x_mm: int, y_mm: int, range_mm: int) -> None:
        """Learn from an echo heard at this point, if it is from a wall square ahead."""
        pose, walls = self._pose, self._walls
        self._pings += 1
        if self._credit_us < -_FILTER_US or (self._pings & 1 and range_mm > 300):
            return  # leave the rangers some of the filter's time
        walls.trace(x_mm, y_mm, pose.cos, pose.sin, range_mm)
        row, wall_mm = walls.found[CROSSED], walls.found[CROSSED_MM]
        if row >= 0 and wall_mm + 80 < range_mm and self._is_square_on(row):
            if walls.is_within(row, x_mm, y_mm, 100):
                self._contradict(row, 20)
        row = walls.found[NEAREST]
        if row < 0 or not 25 < range_mm < 3000:
            return
        table = walls.table
        if not self._is_square_on(row):
            return
        # A post in the cone echoes before the wall does, and would draw the pose off by degrees.
        end_x_mm, end_y_mm = x_mm + (range_mm * pose.cos >> 14), y_mm + (range_mm * pose.sin >> 14)
        if self._mapper.objects.may_own(end_x_mm, end_y_mm, range_mm // 3):
            return
        height = walls.height(row, x_mm, y_mm) - range_mm * FINE
        along_mm = walls.describe(row, x_mm, y_mm)
        variance = pose.ekf.variance(5) + (3 * FINE + (range_mm >> 3)) ** 2
        inside = table[row + FIRST] - REACH_MM < along_mm < table[row + LAST] + REACH_MM
        if inside and height * height < 9 * variance:
            self._correct(5, height, variance)
