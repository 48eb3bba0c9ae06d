"""Hands the settings to the drivers."""

import time

from firmware.standby.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.loop import Firmware
    from firmware.standby.settings import Values


def calibrate(firmware: "Firmware", values: "Values") -> None:
    board, sensing = firmware.board, firmware.sensing
    if values == sensing.calibration:
        return
    chassis = board.chassis
    for i, mount in enumerate(chassis.rangers):
        curve = numbers(values[f"ir{i}_curve"])
        board.rangers[i].calibrate(curve)
        mount.near_mm, mount.far_mm = curve[0], curve[-2]
    board.motors.calibrate(
        numbers(values["speed_curve"]),
        numbers(values["dead_bands_us"]),
        numbers(values["wheel_gains"]),
        numbers(values["motor_signs"]),
    )
    board.turret.calibrate(values["servo_centre_us"])
    chassis.turret_left_mdeg = board.turret.left_mdeg
    chassis.turret_right_mdeg = board.turret.right_mdeg
    chassis.strafe_permille, chassis.turn_permille = values["strafe_gain"], values["turn_gain"]
    sensing.heading.scale_per_10k = values["gyro_scale"]
    sensing.calibration = values.copy()
    _find_compass(firmware)


def connect_imu(firmware: "Firmware") -> None:
    firmware.board.connect_imu()
    _find_compass(firmware)


def _find_compass(firmware: "Firmware") -> None:
    sensing, mpu = firmware.sensing, firmware.board.mpu
    field_nt = sensing.calibration["compass_field_nt"]
    sensing.compass = None
    if field_nt and mpu.i2c and not mpu.dead:
        from drivers.compass import Compass
        from firmware.compass_aid import CompassAid

        try:
            compass = Compass(mpu.i2c, mpu.identity, time.sleep_ms)
        except OSError:
            return  # this part has none, and the robot does well without
        iron_nt = numbers(sensing.calibration["compass_iron_nt"])
        sensing.compass = CompassAid(compass, field_nt, iron_nt)
