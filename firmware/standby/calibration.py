"""Hands the settings to the drivers."""

import time

from firmware import lazy
from firmware.standby.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Firmware
    from firmware.standby.settings import Values


def calibrate(firmware: "Firmware", values: "Values") -> None:
    sensing = firmware.sensing
    if values == sensing.calibration:
        return
    lazy.profile().calibrate(firmware, values)
    sensing.heading.scale_per_10k = values.get("gyro_scale", 10000)
    # Only the settings change later. A run's own values are shared, as heap is scarce.
    sensing.calibration = values.copy() if values is firmware.settings else values
    _find_compass(firmware)


def connect_imu(firmware: "Firmware") -> None:
    firmware.board.connect_imu()
    _find_compass(firmware)


def _find_compass(firmware: "Firmware") -> None:
    sensing, mpu = firmware.sensing, firmware.board.mpu
    field_nt = sensing.calibration.get("compass_field_nt")
    sensing.compass = None
    if field_nt and mpu.i2c and not mpu.dead:
        from drivers.compass import Compass
        from firmware.sensing.compass_aid import CompassAid

        try:
            compass = Compass(mpu.i2c, mpu.identity, time.sleep_ms)
        except OSError:
            return  # this part has none, and the robot does well without
        iron_nt = numbers(sensing.calibration["compass_iron_nt"])
        sensing.compass = CompassAid(compass, field_nt, iron_nt)
