"""The parts that a description may name, with the figures that its checks use."""

from trundle.description.model import SONAR

PEAK_VOLTS = {"gp2y0a02": 2.75, "gp2y0a21": 3.15, "gp2y0a41": 3.03}
RANGERS = (*PEAK_VOLTS, SONAR)
LIDARS = ("rplidar_a1", "ld06", "ld19")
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
