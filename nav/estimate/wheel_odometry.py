"""The pose from two measured wheels alone, with the start as its origin."""

from control.fixed import ONE, TRIG_BITS, cos, sin
from control.signals import Senses


class WheelOdometry:
    def __init__(self) -> None:
        self.x_mm = self.y_mm = self.heading_mdeg = self._x_um = self._y_um = 0
        self.cos, self.sin = ONE, 0
        self.speed_mm_s = self.turn_mdps = self.x_speed = self.y_speed = 0  # speeds in mm/s

    def update(self, senses: Senses) -> None:
        """The tick's travel lies along the heading half-way through its turn."""
        travel_um, midway_mdeg = senses.forward_um, self.heading_mdeg + senses.heading_mdeg >> 1
        self._x_um += travel_um * cos(midway_mdeg) + ONE // 2 >> TRIG_BITS
        self._y_um += travel_um * sin(midway_mdeg) + ONE // 2 >> TRIG_BITS
        self.x_mm, self.y_mm = (self._x_um + 500) // 1000, (self._y_um + 500) // 1000
        self.heading_mdeg, self.turn_mdps = senses.heading_mdeg, senses.turn_mdps
        self.cos, self.sin = cos(self.heading_mdeg), sin(self.heading_mdeg)
        self.speed_mm_s = travel_um // senses.dt_ms
        self.x_speed = self.speed_mm_s * self.cos >> TRIG_BITS
        self.y_speed = self.speed_mm_s * self.sin >> TRIG_BITS
