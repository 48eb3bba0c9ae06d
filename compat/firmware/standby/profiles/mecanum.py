"""What the profiles of the Mecanum vacuum share, with or without a lidar."""

from firmware import lazy
from firmware.standby.profiles import charted
from firmware.standby.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.run import Job
    from firmware.standby.settings import Values

COMMANDS = (
    ("move", "manual", "move", "MM", "go forward; negative is back"),
    ("strafe", "manual", "strafe", "MM", "go left; negative is right"),
    ("turn", "manual", "turn", "DEGREES", "turn left; negative is right"),
    ("scan", "manual", "scan", "", "look round, and add to the map"),
    ("home", "manual", "home", "", "return to where the map began"),
    ("drive", "manual", "drive", "FORWARD LEFT TURN", "for 300 ms, in mm/s and deg/s"),
    ("keepout", "zones", "keepout", "x0_mm= y0_mm= x1_mm= y1_mm=", "never enter this rectangle"),
    ("area", "zones", "area", "x0_mm= y0_mm= x1_mm= y1_mm=", "clean only this rectangle"),
    ("zones", "zones", "zones", "[clear]", "list the zones, or forget them"),
    ("pulse", "workshop", "pulse", "FL FR RL RR MS [fan|buzzer]", "raw offsets in us"),
    ("chassis", "workshop", "chassis", "", "the robot's geometry"),
) + charted.COMMANDS


def calibrate_wheels(board: "Any", values: "Values") -> None:
    board.motors.calibrate(
        numbers(values["speed_curve"]),
        numbers(values["dead_bands_us"]),
        numbers(values["wheel_gains"]),
        numbers(values["motor_signs"]),
    )
    board.chassis.strafe_permille = values["strafe_gain"]
    board.chassis.turn_permille = values["turn_gain"]


def way_home() -> "Job":
    """Needed only with the setting `return_home`."""
    home: Job = lazy.load("fsm.errands").home
    return home
