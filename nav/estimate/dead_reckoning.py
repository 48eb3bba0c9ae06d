"""Where a round robot is, and how high: dead reckoning from its wheels, gyro and accelerometer."""

from control.fixed import ONE, TRIG_BITS, clamp, cos, sin
from control.signals import Senses
from control.touch import BUMP_LEFT, BUMP_RIGHT, BUMPS, STILL, STRAINED
from filters.knock import Knock
from filters.native import const
from filters.slope import Slope

_SHOVE_MG = const(360)  # well above the shaking of the wheels
_JOLT_MG = const(500)  # and above a step in their speed too
_LAG_MS = const(400)
_BRISK_MM_S = const(260)
_MG_PER_M_S2 = const(102)
_MM_MDEG_S2_PER_MG = const(562_000)  # speed times rate of turn, for 1 mg of cornering
_LAG_TICKS = const(3)  # the wheels' time constant
_MOST_UM = const(60_000)  # in a tick: more is a false reading
_STEADY_MM_S = const(5)  # short of the speed asked for
_MOVING_MM_S = const(10)
_ROLLING_MM_S = const(80)  # from this speed, a Create 2 knows that its caster turns


class DeadReckoning:
    def __init__(self) -> None:
        self.x_mm = self.y_mm = self.heading_mdeg = self.height_mm = self.turn_mdps = 0
        self.cos, self.sin = ONE, 0
        self.slope = Slope()
        self.speed_mm_s = 0  # what the wheels were told, lagging as they do
        self.blocked = 0  # the bumpers that should be pressed, to judge by how the body moves
        self.level_mg = [0, 0]  # what the accelerometer reads on level ground: forward, left
        self._x_um = self._y_um = self._height_um = 0
        self._lag_ms = self._still_mg = self._told_mm_s = 0
        self._felt_mm_s: int | None = None  # in a start, by the accelerometer
        self._jolts, self._shoves = Knock(_JOLT_MG), Knock(_SHOVE_MG)

    def update(self, senses: Senses, told_mm_s: int) -> None:
        self.heading_mdeg, self.turn_mdps = senses.heading_mdeg, senses.turn_mdps
        self.cos, self.sin = cos(self.heading_mdeg), sin(self.heading_mdeg)
        change_mm_s = (told_mm_s - self.speed_mm_s + 1) // _LAG_TICKS
        self.speed_mm_s += change_mm_s
        # The robot's own speeding up and cornering are no slope.
        forward_mg = (
            senses.forward_mg - self.level_mg[0] - change_mm_s * _MG_PER_M_S2 // senses.dt_ms
        )
        left_mg = (
            senses.left_mg
            - self.level_mg[1]
            - self.speed_mm_s * senses.turn_mdps // _MM_MDEG_S2_PER_MG
        )
        self.slope.update(forward_mg, left_mg, self.cos, self.sin)
        rise_mg = self.slope.along_mg(self.cos, self.sin)
        lean_mg = self.slope.along_mg(-self.sin, self.cos)
        self._watch(senses, forward_mg - rise_mg, left_mg - lean_mg)
        self._watch_start(senses, told_mm_s, rise_mg)
        self._move(clamp(senses.travel_um, -_MOST_UM, _MOST_UM), rise_mg)

    def call_this_the_floor(self) -> None:
        self._height_um = self.height_mm = 0

    def _move(self, um: int, rise_mg: int) -> None:
        self._height_um += (um * rise_mg + 500) // 1000
        um -= um * (rise_mg * rise_mg // 2000) // 1000  # the cosine of the slope
        self._x_um += um * self.cos >> TRIG_BITS
        self._y_um += um * self.sin >> TRIG_BITS
        self.x_mm, self.y_mm = self._x_um // 1000, self._y_um // 1000
        self.height_mm = self._height_um // 1000

    def _watch_start(self, senses: Senses, told_mm_s: int, rise_mg: int) -> None:
        """A body that is held from the start feels no knock, but no speeding up either."""
        if told_mm_s <= 0:
            self._still_mg, self._felt_mm_s = self.level_mg[0] + rise_mg, 0
        elif self._felt_mm_s is not None:
            gain_mg = senses.forward_mg - self._still_mg
            self._felt_mm_s += (gain_mg * senses.dt_ms + _MG_PER_M_S2 // 2) // _MG_PER_M_S2
            if self.speed_mm_s > _BRISK_MM_S and 4 * self._felt_mm_s < self.speed_mm_s:
                self.blocked = BUMPS
            steady = told_mm_s <= self._told_mm_s and told_mm_s - self.speed_mm_s < _STEADY_MM_S
            if self.speed_mm_s > _BRISK_MM_S or steady:
                self._felt_mm_s = None
        self._told_mm_s = told_mm_s

    def _watch(self, senses: Senses, jolt_mg: int, shove_mg: int) -> None:
        lagging = (
            self.speed_mm_s > _MOVING_MM_S and 3 * senses.travel_um < self.speed_mm_s * senses.dt_ms
        )
        spinning = self.speed_mm_s > _ROLLING_MM_S and senses.touch & STILL
        self._lag_ms = self._lag_ms + senses.dt_ms if lagging or spinning else 0
        jolt, shove = self._jolts.update(jolt_mg), self._shoves.update(shove_mg)
        if self.speed_mm_s <= _MOVING_MM_S:
            self.blocked = 0
        elif shove:  # a glancing blow
            self.blocked = BUMP_RIGHT if shove > 0 else BUMP_LEFT
        else:
            stopped = jolt < 0 or self._lag_ms > _LAG_MS or senses.touch & STRAINED
            self.blocked = BUMPS if stopped else 0
