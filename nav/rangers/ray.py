"""One IR reading, placed on the map."""

from control.chassis import Ranger
from control.fixed import sin
from control.signals import TICK_MS
from filters.native import const, micropython
from nav.estimate.pose import RANGER_DELAY, RANGERS, TURRET_DELAY, Pose

TRUSTED_MM = const(700)  # beyond this a ray is too vague to call the floor free


class Ray:
    """Made once and aimed again for each reading, so that nothing is allocated."""

    def __init__(self) -> None:
        self.x_mm = self.y_mm = 0  # the ranger
        self.cos = self.sin = 0
        self.range_mm = 0
        self.end_x_mm = self.end_y_mm = 0
        self.range_noise_mm = self.side_noise_mm = 0  # deviations at the end, along and across
        self.gain_state = 0  # the ranger's place in the filter; its aim is next
        self.swing_dps = self.turret_dps = 0

    @micropython.native  # it runs twice a tick, and is all arithmetic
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
        state = pose.ekf.state
        self.gain_state = gain_state = RANGERS + 2 * index
        age_ms += state[RANGER_DELAY] >> 7
        swing_dps = pose.turn_mdps // 1000
        angle = pose.heading_mdeg + ranger.aim_mdeg + state[gain_state + 1] - swing_dps * age_ms
        blur_dps = abs(swing_dps)
        if ranger.on_turret:
            back_ms = age_ms + (state[TURRET_DELAY] >> 7)
            angle += turret_mdeg - turret_dps * back_ms
            if back_ms > TICK_MS:
                angle -= (earlier_dps - turret_dps) * (back_ms - TICK_MS)
            blur_dps = max(abs(swing_dps + turret_dps), abs(swing_dps + earlier_dps))
            turret_dps = earlier_dps if back_ms > TICK_MS else turret_dps
        else:
            turret_dps = 0
        self.swing_dps, self.turret_dps = swing_dps + turret_dps, turret_dps
        self.cos = c = sin(angle + 90000)
        self.sin = s = sin(angle)
        mount_x = ranger.x_mm * pose.cos - ranger.y_mm * pose.sin
        mount_y = ranger.x_mm * pose.sin + ranger.y_mm * pose.cos
        self.x_mm = x = pose.x_mm + (mount_x - pose.x_speed * age_ms * 16 + 8192 >> 14)
        self.y_mm = y = pose.y_mm + (mount_y - pose.y_speed * age_ms * 16 + 8192 >> 14)
        self.range_mm = range_mm = range_mm + (range_mm * state[gain_state] + 32768 >> 16)
        self.end_x_mm = x + (range_mm * c + 8192 >> 14)
        self.end_y_mm = y + (range_mm * s + 8192 >> 14)
        # The voltage flattens with distance, and the moment of a reading is known to 8 ms or so.
        self.range_noise_mm = range_mm * range_mm // (ranger.far_mm * 48) + (range_mm >> 8) + 1
        self.side_noise_mm = range_mm * (blur_dps + 35) // 8500 + 1
