"""One IR reading, placed on the map."""

from control.chassis import Ranger
from control.fixed import ONE, QUARTER_TURN_MDEG, TRIG_BITS, sin
from control.signals import NOTHING, TICK_MS
from filters.native import const
from nav.estimate.pose import RANGER_DELAY, RANGERS, TURRET_DELAY, Pose

TRUSTED_MM = const(700)  # beyond this a ray is too vague to call the floor free

_DELAY_BITS = const(7)  # the filter's delays are in 1/128 ms
_GAIN_BITS = const(16)
_PER_MS = const(16)  # ONE / 1000: makes mm/s times ms a length scaled as a sine is

# The noise model. The voltage flattens with distance, so the range's noise grows as its square.
_FAR_NOISE_DIVISOR = const(48)  # at a ranger's farthest, the deviation is this part of the range
_GAIN_NOISE_BITS = const(8)  # and 1 part in 256 is added
# The moment of a reading is known to 7 ms or so, which blurs the aim of a ranger that is turning.
_BLUR_DEGREE_S = const(8500)  # the turn rate, in degrees a second, that blurs it by a radian
_AIM_NOISE_DPS = const(35)  # the aim's own noise, as such a rate


class Ray:
    """Made once and aimed again for each reading, so that nothing is allocated."""

    def __init__(self) -> None:
        self.x_mm = self.y_mm = 0  # the ranger
        self.cos = self.sin = 0
        self.range_mm = 0
        self.hit = False  # if not, the ray is as long as the ranger reaches
        self.end_x_mm = self.end_y_mm = 0
        self.range_noise_mm = self.side_noise_mm = 0  # deviations at the end, along and across
        self.gain_state = 0  # the ranger's place in the filter; its aim is next
        self.swing_dps = self.turret_dps = 0  # how fast the ray turned, and the turret's part

    def aim(
        self,
        pose: Pose,
        index: int,
        ranger: Ranger,
        range_mm: int,
        age_ms: int,
        turret_mdeg: int,
        turret_dps: int,
        earlier_dps: int,
    ) -> None:
        """Take the reading back to where the robot and its turret were when it was measured.

        The turret's rates are those of the last tick and of the one before.
        """
        self.hit = range_mm > NOTHING
        range_mm = range_mm or ranger.far_mm
        state = pose.ekf.state
        self.gain_state = gain_state = RANGERS + 2 * index
        age_ms += state[RANGER_DELAY] >> _DELAY_BITS
        swing_dps = pose.turn_mdps // 1000
        angle = pose.heading_mdeg + ranger.aim_mdeg + state[gain_state + 1] - swing_dps * age_ms
        if ranger.on_turret:
            back_ms = age_ms + (state[TURRET_DELAY] >> _DELAY_BITS)
            angle += turret_mdeg - turret_dps * back_ms
            if back_ms > TICK_MS:
                angle -= (earlier_dps - turret_dps) * (back_ms - TICK_MS)
            blur_dps, before_dps = abs(swing_dps + turret_dps), abs(swing_dps + earlier_dps)
            if before_dps > blur_dps:
                blur_dps = before_dps
            turret_dps = earlier_dps if back_ms > TICK_MS else turret_dps
        else:
            blur_dps, turret_dps = abs(swing_dps), 0
        self.swing_dps, self.turret_dps = swing_dps + turret_dps, turret_dps
        self.cos = c = sin(angle + QUARTER_TURN_MDEG)
        self.sin = s = sin(angle)
        dx = ranger.x_mm * pose.cos - ranger.y_mm * pose.sin - pose.x_speed * age_ms * _PER_MS
        dy = ranger.x_mm * pose.sin + ranger.y_mm * pose.cos - pose.y_speed * age_ms * _PER_MS
        self.x_mm = x = pose.x_mm + (dx + ONE // 2 >> TRIG_BITS)
        self.y_mm = y = pose.y_mm + (dy + ONE // 2 >> TRIG_BITS)
        range_mm += range_mm * state[gain_state] + (1 << _GAIN_BITS - 1) >> _GAIN_BITS
        self.range_mm = range_mm
        self.end_x_mm = x + (range_mm * c + ONE // 2 >> TRIG_BITS)
        self.end_y_mm = y + (range_mm * s + ONE // 2 >> TRIG_BITS)
        far_noise_mm = range_mm * range_mm // (ranger.far_mm * _FAR_NOISE_DIVISOR)
        self.range_noise_mm = far_noise_mm + (range_mm >> _GAIN_NOISE_BITS) + 1
        self.side_noise_mm = range_mm * (blur_dps + _AIM_NOISE_DPS) // _BLUR_DEGREE_S + 1

    def x_at(self, along_mm: int) -> int:
        return self.x_mm + (along_mm * self.cos >> TRIG_BITS)

    def y_at(self, along_mm: int) -> int:
        return self.y_mm + (along_mm * self.sin >> TRIG_BITS)


def sure_mm(ranger: Ranger) -> int:
    """The nearest that a ranger measures well: the curve is flat about its peak."""
    return ranger.near_mm * 7 // 6


def mirror_mm(ranger: Ranger, range_mm: int) -> int:
    """The distance short of the curve's peak that reads the same as this one beyond it."""
    return ranger.near_mm * ranger.near_mm // range_mm
