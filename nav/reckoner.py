"""Where a round robot is, and how high: dead reckoning from its wheels, gyro and accelerometer."""

from control import fixed
from control.touch import STILL, STRAINED, TouchSenses
from filters.native import const
from filters.slope import Slope

_JOLT_MG = const(360)  # well above the shaking of the wheels
_LAG_MS = const(400)
_MG_PER_M_S2 = const(102)


class Reckoner:
    def __init__(self) -> None:
        self.x_mm = self.y_mm = self.heading_mdeg = self.height_mm = 0
        self.cos, self.sin = fixed.ONE, 0
        self.slope = Slope()
        self.speed_mm_s = 0  # what the wheels were told, lagging as they do
        self.blocked = False  # something has stopped the body, whatever the bumper says
        self.level_mg = [0, 0]  # what the accelerometer reads on level ground: forward, left
        self._x_um = self._y_um = self._height_um = 0
        self._lag_ms = self._jolt_mg = 0

    def update(self, senses: TouchSenses, told_mm_s: int) -> None:
        self.heading_mdeg = senses.heading_mdeg
        self.cos, self.sin = fixed.cos(self.heading_mdeg), fixed.sin(self.heading_mdeg)
        change_mm_s = (told_mm_s - self.speed_mm_s + 1) // 3
        self.speed_mm_s += change_mm_s
        # The robot's own speeding up and cornering are no slope.
        forward_mg = (
            senses.forward_mg - self.level_mg[0] - change_mm_s * _MG_PER_M_S2 // senses.dt_ms
        )
        left_mg = senses.left_mg - self.level_mg[1] - self.speed_mm_s * senses.turn_mdps // 562_000
        self.slope.update(forward_mg, left_mg, self.cos, self.sin)
        rise_mg = self.slope.x_mg * self.cos + self.slope.y_mg * self.sin >> 14
        self._watch(senses, forward_mg - rise_mg)
        self._move(fixed.clamp(senses.travel_um, -60_000, 60_000), rise_mg)

    def call_this_the_floor(self) -> None:
        self._height_um = self.height_mm = 0

    def _move(self, um: int, rise_mg: int) -> None:
        self._height_um += (um * rise_mg + 500) // 1000
        um -= um * (rise_mg * rise_mg // 2000) // 1000
        self._x_um += um * self.cos >> 14
        self._y_um += um * self.sin >> 14
        self.x_mm, self.y_mm = self._x_um // 1000, self._y_um // 1000
        self.height_mm = self._height_um // 1000

    def _watch(self, senses: TouchSenses, jolt_mg: int) -> None:
        lagging = self.speed_mm_s > 10 and 3 * senses.travel_um < self.speed_mm_s * senses.dt_ms
        spinning = self.speed_mm_s > 80 and senses.touch & STILL
        self._lag_ms = self._lag_ms + senses.dt_ms if lagging or spinning else 0
        jolted = jolt_mg + min(self._jolt_mg, 0) < -_JOLT_MG  # it may fall across two readings
        self._jolt_mg = jolt_mg
        stopped = jolted or self._lag_ms > _LAG_MS or senses.touch & STRAINED
        self.blocked = self.speed_mm_s > 10 and bool(stopped)
