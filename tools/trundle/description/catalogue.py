"""The parts that a description may name, with the figures that checks and drawings use."""

from typing import NamedTuple

from trundle.description.model import SONAR


class RangerPart(NamedTuple):
    near_mm: int  # an IR ranger reads anything nearer as farther
    far_mm: int
    peak_volts: float = 0
    half_cone_deg: int = 0


RANGERS = {
    "gp2y0a02": RangerPart(150, 1500, peak_volts=2.75),
    "gp2y0a21": RangerPart(60, 800, peak_volts=3.15),
    "gp2y0a41": RangerPart(30, 300, peak_volts=3.03),
    SONAR: RangerPart(20, 4000, half_cone_deg=15),
}
LIDARS = {
    "rplidar_a1": RangerPart(150, 6000),
    "ld06": RangerPart(20, 12000),
    "ld19": RangerPart(20, 12000),
}
IMUS = ("mpu6050", "mpu6500", "mpu9150", "mpu9250", "lsm6dso")
ANGLE_ENCODERS = ("as5048b",)
FULL_CELL_VOLTS = {"lipo": 4.2, "li_ion": 4.2, "nimh": 1.45, "alkaline": 1.6}

WHEELS = {
    "mecanum": ("front-left", "front-right", "rear-left", "rear-right"),
    "differential": ("left", "right"),
}
# Each wheel's pins in order, and whether each carries PWM.
MOTOR_PINS = {
    "pulse": {"signal": True},
    "two_pwm": {"in1": True, "in2": True},
    "pwm_dir": {"pwm": True, "direction": False},
    "pwm_two_dir": {"pwm": True, "in1": False, "in2": False},
}
CREATES = ("create", "create1", "create2")  # the first is either model

# The servo's reach, with the turret ahead at its default pulse.
TURRET_RIGHT_DEG, TURRET_LEFT_DEG = -94, 64
