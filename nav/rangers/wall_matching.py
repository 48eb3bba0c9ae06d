"""Holds readings against the walls: a hit corrects the filter, and a miss counts against them.

A `height` is how far a hit is in front of its wall, in the filter's fine units. It is the
innovation, and its square over its variance is the squared Mahalanobis distance.
"""

from control.chassis import Ranger
from control.fixed import TRIG_BITS, isqrt
from filters.native import const, micropython
from nav.estimate.pose import FINE, RANGER_DELAY, RANGERS, TURRET_DELAY, Pose, X, Y, arc_jacobian
from nav.map.objects import Objects
from nav.map.walls import DENT, FIRST, HITS, LAST, NORMAL_X, NORMAL_Y, ROUGHNESS, ROW, STRIKES
from nav.rangers.ray import TRUSTED_MM, Ray, sure_mm
from nav.rangers.wall_landmarks import (
    MISFIT_BITS,
    NEAREST,
    REACH_MM,
    RIVAL_MM,
    WallLandmarks,
)

_FILTER_US = const(490)  # of each tick, on the chip
_CORRECTION_US = const(550)  # what one costs there, before the part that grows with the filter

# Cosines of the angle between a ray and a wall's normal.
_SQUARE_ON = const(16083)  # 11°: within every sonar's cone, the echo is the wall's distance
_FACING = const(10000)  # 52°: near enough to square to feel a dent
_GLANCING = const(4000)  # 76°: a flatter hit corrects nothing
_ALIKE = const(12000)  # 43°: two walls nearer to parallel than this tell of the same direction

# Roughness, which is learned from the steps between one ranger's successive hits on a wall.
_FEEL_NEAREST_MM = const(100)  # the ranges at which a ranger is sharp enough to feel a dent
_FEEL_FARTHEST_MM = const(400)
_SHALLOWEST_MM = const(8)
_DEEPEST_MM = const(70)  # a deeper one is a gap
_END_MM = const(30)  # nearer to a wall's end, a hit may have passed it
_STEP_VARIANCES = const(12)  # of a hit's noise: a smaller step is no bump
_WALL_FADE_BITS = const(6)  # a wall's roughness is the mean over its last 64 hits or so,
_ROOM_FADE_BITS = const(8)  # and the room's over the last 256
_HITS_A_BUMP = const(48)  # so many hits share one bump's error, and together count as one

# The misfit: the running mean of the squared Mahalanobis distance.
_MOST_MISFIT = const(9 << 12)  # that one hit counts for
_PRIOR_HITS = const(16)  # that are taken to have fitted, at the start
_MISFIT_HITS = const(200)

_LOOSEN_BITS = const(3)  # a hit behind a wall adds an eighth of its depth to the pose's deviation
_OFF_MM = const(6)  # the least height that can be more than noise
_BUMP_MM = const(8)
_POST_MM = const(12)
_LOOSEST_GATE_MM = const(60)  # a hit that a wider gate let in says nothing for the wall
_PAST_END_MM = const(40)  # a hit this far past a wall's end still corrects the filter
_FRINGE_MM = const(110)
_PROVEN_HITS = const(40)
_STRETCHING_MM = const(1000)  # a longer ray is too vague to say where a wall ends

# A reading from the near side of the curve's peak.
_CHARTED_MM = const(24)
_FOLDED_NOISE_MM = const(6)  # and a quarter of the range
_FOLDED_GATE_MM = const(40)

# A ray that goes through a wall.
_THROUGH_MM = const(25)
_CLOSE_MM = const(300)  # from this near, a well-known wall's ends are not guesses
_BRIDGED_MM = const(300)  # a wall's end may have leapt a gap, to a post in line with it
_STRIKES = const(4)  # for each such ray; a hit takes one off
_MOST_STRIKES = const(200)
_MOST_GOODWILL = const(10)

# What each contradiction adds to `inconsistency`, and its levels. A hit that fits takes 1 off.
_PIERCED = const(10)
_PIERCED_AGAIN = const(25)  # with no goodwill left
_CALM = const(10)
_UNSURE = const(30)
_OPENED = const(100)  # from one wall alone

# Viper needs other modules' constants as literals.
_TRIG_BITS = const(14)
_FINE = const(64)

# Sonar.
_NEAREST_ECHO_MM = const(25)
_FARTHEST_ECHO_MM = const(3000)
_ECHO_NOISE_MM = const(3)  # and 1 part in 512 of the range


class WallMatcher:
    def __init__(self, pose: Pose, walls: WallLandmarks, objects: Objects, ray: Ray) -> None:
        self._pose, self._walls, self._objects, self._ray = pose, walls, objects, ray
        self._last_heights = [0] * (pose.first_landmark - RANGERS)
        self.reset()

    def reset(self) -> None:
        self.inconsistency = 0  # rises while readings contradict the map
        self._credit_us = self._pings = self._contradicted = 0
        self._misfits = _PRIOR_HITS
        self._walls.roughness = self._walls.misfit = 0
        self._slot_x_mm = self._slot_y_mm = 0
        self._goodwill = 0  # each hit that fits excuses one ray through a likely gap
        self._last_x = self._last_y = self._last_ranger = 0  # of the last correction

    def tick(self) -> None:
        """There are more readings than time to learn from them, the more so with many walls."""
        credit_us = self._credit_us
        self._credit_us = (credit_us if credit_us < _FILTER_US else _FILTER_US) + _FILTER_US

    def match(self, ranger: Ranger, row: int) -> bool:
        """Does the ray end on this wall? If so, learn from it."""
        ray, walls = self._ray, self._walls
        table = walls.table
        nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
        cos, sin = ray.cos, ray.sin
        facing = nx * cos + ny * sin >> TRIG_BITS  # negative
        sliding = ny * cos - nx * sin >> TRIG_BITS
        height = walls.height(row, ray.end_x_mm, ray.end_y_mm)
        noise = _height_noise(ray.range_noise_mm, facing, ray.side_noise_mm, sliding)
        sharp = _FEEL_NEAREST_MM < ray.range_mm < _FEEL_FARTHEST_MM and facing < -_FACING
        if sharp and ray.range_mm > ranger.near_mm * 5 // 3:
            self._feel(row, height, noise)
        rough = walls.roughness_of(row)
        # A hit that is off a wall may be on a bump, until the wall is proven straight. By an end,
        # it may always be on a post that stands in line.
        square = height * height
        surprising, proud = square > 4 * noise, False
        if surprising and abs(height) > _OFF_MM * FINE:
            if table[row + HITS] < _PROVEN_HITS or rough:
                proud = height > _BUMP_MM * FINE and square > 6 * noise
            elif not walls.is_within(row, ray.end_x_mm, ray.end_y_mm, _FRINGE_MM):
                return False
        # Time goes first to a surprise, then to another direction, then to another ranger.
        wait_us = -_FILTER_US if surprising else 0
        if not -_ALIKE < nx * self._last_x + ny * self._last_y >> TRIG_BITS < _ALIKE:
            wait_us += _FILTER_US // 2 + (_FILTER_US if ray.gain_state == self._last_ranger else 0)
        due = self._credit_us > wait_us
        if not due and square < 6 * noise:
            self._claim(row, walls.along_mm(row, ray.end_x_mm, ray.end_y_mm), facing)
            return not proud
        along_mm = walls.describe(row, ray.end_x_mm, ray.end_y_mm)
        variance = self._add_ranger_terms(facing, sliding) + noise + rough
        gate = 3 * isqrt(variance)
        if height < 0:  # one in front may be on a post, and says nothing of the ranger
            misfit = min(_MOST_MISFIT, square // (variance >> MISFIT_BITS))
            self._misfits = count = min(self._misfits + 1, _MISFIT_HITS)
            walls.misfit += (misfit - walls.misfit) // count
        if abs(height) > gate + 2 * FINE:
            self._loosen(row, along_mm, height)
            return False
        if height > _POST_MM * FINE and self._objects.may_own(
            ray.end_x_mm, ray.end_y_mm, gate // FINE
        ):
            return False  # or a post by the wall would pull a drifting pose yet farther off
        if gate < _LOOSEST_GATE_MM * FINE:
            self._claim(row, along_mm, facing)
        # Near a corner or an end, the hit may be on something else.
        alone = walls.found[RIVAL_MM] * FINE > gate
        inside = table[row + FIRST] - _PAST_END_MM < along_mm < table[row + LAST] + _PAST_END_MM
        usable = sure_mm(ranger) < ray.range_mm < ranger.far_mm * 7 // 8 and facing < -_GLANCING
        if due and alone and inside and usable:
            self._last_x, self._last_y, self._last_ranger = nx, ny, ray.gain_state
            self._correct(9, height, variance + _HITS_A_BUMP * rough)
        return not proud

    def _feel(self, row: int, height: int, noise: int) -> None:
        """Learn how rough a wall is. A pose that has drifted makes a dent, but no steps."""
        ray, table = self._ray, self._walls.table
        # Where there are dents there are bumps as high, which the rangers may have missed.
        table[row + DENT] = depth = table[row + DENT] * 7 // 8
        dent = -_DEEPEST_MM * FINE < height < -_SHALLOWEST_MM * FINE and height * height > 9 * noise
        if dent and self._walls.is_within(row, ray.end_x_mm, ray.end_y_mm, _END_MM):
            table[row + DENT] = max(depth, -height)
        last, at = self._last_heights, ray.gain_state - RANGERS
        step = height - last[at + 1]
        if (
            last[at] == row
            and -_DEEPEST_MM * FINE < step < _DEEPEST_MM * FINE
            and (height < _OFF_MM * FINE or height - step < _OFF_MM * FINE)
        ):
            square = 2 * step * step if step * step > _STEP_VARIANCES * noise else 0
            table[row + ROUGHNESS] += square - table[row + ROUGHNESS] >> _WALL_FADE_BITS
            self._walls.roughness += square - self._walls.roughness >> _ROOM_FADE_BITS
        last[at], last[at + 1] = row, height

    def _loosen(self, row: int, along_mm: int, height: int) -> None:
        """Nothing lies behind a wall. If hits keep landing there, the pose is less sure than the
        filter has it, so each adds to its variance until one passes the gate."""
        table, ekf = self._walls.table, self._pose.ekf
        inside = table[row + FIRST] + _FRINGE_MM < along_mm < table[row + LAST] - _FRINGE_MM
        proven = table[row + HITS] > _PROVEN_HITS and not self._walls.roughness_of(row)
        if height < 0 and inside and proven:
            ekf.add_noise(X, (height * table[row + NORMAL_X] >> TRIG_BITS + _LOOSEN_BITS) ** 2)
            ekf.add_noise(Y, (height * table[row + NORMAL_Y] >> TRIG_BITS + _LOOSEN_BITS) ** 2)

    def match_folded(self, ranger: Ranger, row: int, near_mm: int) -> None:
        """The ranger is nearer to this wall than its peak, at about `near_mm`.

        That side of the curve is steep but not calibrated, so it is given little weight.
        """
        ray, walls, table = self._ray, self._walls, self._walls.table
        facing = table[row + NORMAL_X] * ray.cos + table[row + NORMAL_Y] * ray.sin >> TRIG_BITS
        if self._credit_us < 0 or facing > -_FACING or near_mm > ranger.near_mm * 3 // 4:
            return
        x_mm, y_mm = ray.x_at(near_mm), ray.y_at(near_mm)
        height = walls.height(row, x_mm, y_mm)
        # Nearer than the datasheets go, it is believed only when it says to keep off.
        if height < 0 and near_mm < _CHARTED_MM:
            return
        if abs(height) < _FOLDED_GATE_MM * FINE and walls.is_within(row, x_mm, y_mm, _PAST_END_MM):
            walls.describe(row, x_mm, y_mm)
            noise = (_FOLDED_NOISE_MM + near_mm // 4) * FINE
            self._correct(5, height, self._pose.ekf.variance(5) + noise * noise)

    def _add_ranger_terms(self, facing: int, sliding: int) -> int:
        """Add the ranger's own errors to the wall's five terms of the Jacobian.

        Returns the variance that the filter then expects of the height.
        """
        ray, ekf = self._ray, self._pose.ekf
        columns, jacobian = ekf.columns, ekf.jacobian
        swing = arc_jacobian(ray.range_mm * sliding >> TRIG_BITS)
        columns[5], jacobian[5] = ray.gain_state, ray.range_mm * facing * 4 >> TRIG_BITS
        columns[6], jacobian[6] = ray.gain_state + 1, swing
        columns[7], jacobian[7] = RANGER_DELAY, -swing * ray.swing_dps // 128  # it is in 1/128 ms
        columns[8], jacobian[8] = TURRET_DELAY, -swing * ray.turret_dps // 128
        return ekf.variance(9)

    def _claim(self, row: int, along_mm: int, facing: int) -> None:
        """The wall is borne out, and reaches at least this far."""
        ray, table = self._ray, self._walls.table
        table[row + HITS] += 1
        if self._goodwill < _MOST_GOODWILL:
            self._goodwill += 1
        if table[row + STRIKES]:
            table[row + STRIKES] -= 1
        if self.inconsistency:
            self.inconsistency -= 1
        if ray.range_mm < _STRETCHING_MM and not table[row + FIRST] < along_mm < table[row + LAST]:
            blur_mm = (ray.side_noise_mm << TRIG_BITS) // -facing + ray.range_noise_mm
            self._walls.stretch(row, along_mm + blur_mm, along_mm - blur_mm)

    def _correct(self, count: int, height: int, variance: int) -> None:
        size = self._pose.ekf.size
        self._credit_us -= _CORRECTION_US + 9 * size + size * size * 2 // 5
        # A large miss is likelier an outlier than noise, and gets less weight.
        self._pose.ekf.correct(count, -height, max(variance, height * height // 3))
        self._pose.refresh()
        self._walls.refresh()

    def pierce(self, row: int, distance_mm: int, clear_mm: int) -> None:
        """The ray went through a wall: the wall ends sooner, or is not there, or we are lost."""
        ray, walls = self._ray, self._walls
        table = walls.table
        facing = -table[row + NORMAL_X] * ray.cos - table[row + NORMAL_Y] * ray.sin >> TRIG_BITS
        if distance_mm > TRUSTED_MM or (clear_mm - distance_mm) * facing >> TRIG_BITS < _THROUGH_MM:
            return
        x_mm, y_mm = ray.x_at(distance_mm), ray.y_at(distance_mm)
        along_mm = walls.along_mm(row, x_mm, y_mm)
        blur_mm = (2 * ray.side_noise_mm * distance_mm // ray.range_mm + 3 << TRIG_BITS) // facing
        from_first, from_last = along_mm - table[row + FIRST], table[row + LAST] - along_mm
        # Just past the end of a wall is where its reach was guessed, unless it is well known.
        known = table[row + HITS] > 2 * _PROVEN_HITS and distance_mm < _CLOSE_MM
        if min(from_first, from_last) > (_PAST_END_MM if known else REACH_MM) + blur_mm:
            table[row + STRIKES] += _STRIKES
            bridged = min(from_first, from_last) <= _BRIDGED_MM + blur_mm
            if self._goodwill and (bridged or self._is_slot(x_mm, y_mm)):
                self._goodwill -= 1
            else:
                self._contradict(row, _PIERCED if self._goodwill else _PIERCED_AGAIN)
            if table[row + STRIKES] < min(table[row + HITS], _MOST_STRIKES):
                return
            table[row + STRIKES] = 0
        if from_first < from_last:
            table[row + FIRST] += max(0, from_first - blur_mm)
        else:
            table[row + LAST] -= max(0, from_last - blur_mm)

    def _is_slot(self, x_mm: int, y_mm: int) -> bool:
        """Rays that all go through one place have found a slot in a wall, and not a wrong pose."""
        if self.inconsistency < _CALM:
            self._slot_x_mm, self._slot_y_mm = x_mm, y_mm
        apart_mm = abs(x_mm - self._slot_x_mm) + abs(y_mm - self._slot_y_mm)
        return self.inconsistency > _UNSURE and apart_mm < _BRIDGED_MM

    def _contradict(self, row: int, weight: int) -> None:
        table = self._walls.table
        if table[row + HITS] > _PROVEN_HITS and not self._walls.roughness_of(row):
            self._contradicted = self._contradicted * (self.inconsistency > 0) | 1 << row // ROW
            self.inconsistency += weight
            # One wall alone may be a door that has opened. It must prove itself again.
            if self.inconsistency > _OPENED and self._contradicted == 1 << row // ROW:
                table[row + HITS] = 0

    def hear(self, x_mm: int, y_mm: int, cos: int, sin: int, range_mm: int) -> None:
        """Learn from a sonar that was here and faced this way, if its echo is from a wall."""
        walls, table = self._walls, self._walls.table
        self._pings += 1
        if self._credit_us < -_FILTER_US or (self._pings & 1 and range_mm > _CLOSE_MM):
            return  # leave the rangers some of the filter's time
        walls.trace(x_mm, y_mm, cos, sin, range_mm)
        row = walls.found[NEAREST]
        if row < 0 or not _NEAREST_ECHO_MM < range_mm < _FARTHEST_ECHO_MM:
            return
        if not self._is_square(row, cos, sin):
            return
        # A post in the cone echoes before the wall does, and would draw the pose off by degrees.
        end_x_mm = x_mm + (range_mm * cos >> TRIG_BITS)
        end_y_mm = y_mm + (range_mm * sin >> TRIG_BITS)
        if self._objects.may_own(end_x_mm, end_y_mm, range_mm // 3):
            return
        height = walls.height(row, x_mm, y_mm) - range_mm * FINE
        along_mm = walls.describe(row, x_mm, y_mm)
        noise = _ECHO_NOISE_MM * FINE + range_mm * FINE // 512
        rough = walls.roughness_of(row)
        variance = self._pose.ekf.variance(5) + noise * noise
        inside = table[row + FIRST] - REACH_MM < along_mm < table[row + LAST] + REACH_MM
        if inside and height * height < 9 * (variance + rough):
            self._correct(5, height, variance + _HITS_A_BUMP * rough)
        else:
            self._loosen(row, along_mm, -height)

    def _is_square(self, row: int, cos: int, sin: int) -> bool:
        table = self._walls.table
        return -table[row + NORMAL_X] * cos - table[row + NORMAL_Y] * sin >> TRIG_BITS > _SQUARE_ON


@micropython.viper
def _height_noise(range_noise_mm: int, facing: int, side_noise_mm: int, sliding: int) -> int:
    """The variance of a hit's height, from the ray's deviations along and across it; fine."""
    along = range_noise_mm * _FINE * facing >> _TRIG_BITS
    across = side_noise_mm * _FINE * sliding >> _TRIG_BITS
    return along * along + across * across + 2 * _FINE * _FINE
