"""The part of sensing that every robot with an IMU shares: its heading."""

from drivers.mpu import DELAY_MS, Mpu
from filters.heading import Heading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.compass_aid import CompassAid
    from firmware.standby.settings import Values


class GyroSensing:
    rest_ms = 1500  # for slow motors to coast to less than the gyro's noise

    def __init__(self, mpu: Mpu) -> None:
        self.heading = Heading()
        self.compass: CompassAid | None = None
        self.calibration: Values = {}  # the settings that the drivers were last given
        self._mpu = mpu
        self._coast_ms = 0

    def read_heading(self, senses: "Any", dt_ms: int, powered: bool) -> bool:
        """Whether the gyro had news."""
        mpu, heading = self._mpu, self.heading
        if powered:
            self._coast_ms = self.rest_ms
        elif self._coast_ms > 0:
            self._coast_ms -= dt_ms
        news = mpu.poll(dt_ms)
        if news:
            heading.update(mpu.turned_udeg, mpu.span_ms, self._coast_ms <= 0)
        elif mpu.dead:
            heading.turn_mdps = 0
        if self.compass:
            self.compass.steer(heading, dt_ms)
        senses.dt_ms = dt_ms
        senses.turn_mdps = turn_mdps = heading.turn_mdps
        senses.heading_mdeg = heading.mdeg + turn_mdps * (DELAY_MS + mpu.silent_ms) // 1000
        return news
