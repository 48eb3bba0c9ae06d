"""What the Mecanum vacuum adds to the firmware that all robots share.

Another kind of robot has a file like this one, which its board file names as PROFILE. An image
holds what its profile imports, the modules that COMMANDS names, and the missions that name it.
"""

from firmware import lazy
from firmware.sensing import Sensing
from firmware.standby.profiles import mecanum
from firmware.standby.settings import TABLE, numbers
from fsm import report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.vacuum import Vacuum
    from firmware.loop import Firmware
    from firmware.standby.settings import Values

DEFAULT_MISSION = "cover"
SETTINGS = TABLE
# Beside those of standby/catalog.py, and in their form.
COMMANDS = mecanum.COMMANDS + (
    ("measure", "measure", "measure", "", "steady readings of every sensor"),
    ("probe", "workshop", "probe", "[DEGREES]", "aim the turret; raw readings"),
)

map_lines = report.map_lines
way_home = mecanum.way_home


def make_sensing(firmware: "Firmware") -> Sensing:
    """What it returns lives through runs, so its class is not in standby/."""
    return Sensing(firmware.board, firmware.rover.senses)


def calibrate(firmware: "Firmware", values: "Values") -> None:
    """Hands the settings to the drivers."""
    board = firmware.board
    chassis = board.chassis
    for i, mount in enumerate(chassis.rangers):
        curve = numbers(values[f"ir{i}_curve"])
        board.rangers[i].calibrate(curve)
        mount.near_mm, mount.far_mm = curve[0], curve[-2]
    mecanum.calibrate_wheels(board, values)
    board.turret.calibrate(values["servo_centre_us"])
    chassis.turret_left_mdeg = board.turret.left_mdeg
    chassis.turret_right_mdeg = board.turret.right_mdeg


def describe(fault: str, board: "Vacuum") -> "tuple[str, str] | None":
    """The cause and the remedy, unless standby/faults.py has them."""
    if fault == "ranger_dead":
        dead = [f"IR ranger {i} reads {r.mv} mV" for i, r in enumerate(board.rangers) if r.dead]
        return ", ".join(dead), "check the plug and the 5 V supply"
    return None


def carrier() -> object:
    """The class that `goto` drives."""
    return lazy.load("fsm.mecanum_carrier").MecanumCarrier
