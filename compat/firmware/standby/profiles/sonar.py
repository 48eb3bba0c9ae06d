"""What the round robot with the sonar turret adds to the firmware that all robots share."""

from firmware import lazy
from firmware.standby.profiles import charted
from firmware.standby.settings import numbers, pick
from firmware.wheel_sensing import WheelSensing
from fsm import sonar_rover

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.pico_sonar import SonarBoard
    from firmware.standby.settings import Values

DEFAULT_MISSION = "goto"
SETTINGS = pick("speed_percent", "battery_low_mv", "battery_flat_mv", "snapshot_s", "uart_baud") + (
    ("servo_centre_us", 1451, (1300, 1600), "us", "pulse that points the turret ahead"),
    ("motor_signs", "1,-1", (-1, 1), "", "side of 1500 us that drives each forward"),
    ("encoder_signs", "1,-1", (-1, 1), "", "1 for each that counts up going forward"),
    ("wheels_um", "175929,175929", (60000, 400000), "um", "rolled in one turn of each wheel"),
    ("track_um", 160000, (60000, 400000), "um", "between the wheels"),
)
COMMANDS = charted.COMMANDS + (
    ("move", "sonar_manual", "move", "MM", "go forward; negative is back"),
    ("turn", "sonar_manual", "turn", "DEGREES", "turn left; negative is right"),
    ("probe", "sonar_manual", "probe", "DEGREES", "aim the turret; raw readings"),
    ("pulse", "sonar_manual", "pulse", "LEFT RIGHT MS", "raw offsets in us"),
)

map_lines = sonar_rover.map_lines


def make_sensing(firmware: "Any") -> WheelSensing:
    return WheelSensing(firmware.board, firmware.rover.senses)


def calibrate(firmware: "Any", values: "Values") -> None:
    board = firmware.board
    board.motors.signs = numbers(values["motor_signs"])
    signs, wheels_um = numbers(values["encoder_signs"]), numbers(values["wheels_um"])
    for encoder, sign, um in zip(board.encoders, signs, wheels_um):
        encoder.calibrate(sign * um)
    board.chassis.track_um = values["track_um"]
    board.turret.calibrate(values["servo_centre_us"])


def describe(fault: str, board: "SonarBoard") -> "tuple[str, str] | None":
    """The cause and the remedy, unless standby/faults.py has them."""
    if fault == "encoder_dead":
        dead = " and ".join(hex(encoder.address) for encoder in board.encoders if encoder.dead)
        why = "no reply from the encoder at I2C {3} on bus {0}, SDA {1}, SCL {2}"
        return why.format(*board.i2c_pins + (dead,)), "check its wires and its address pins"
    return None


def carrier() -> object:
    """The class that `goto` drives."""
    return lazy.load("fsm.sonar_carrier").SonarCarrier
