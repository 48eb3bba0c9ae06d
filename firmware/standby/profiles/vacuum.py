"""What the Mecanum vacuum adds to the firmware that all robots share.

Another kind of robot has a file like this one, which its board file names as PROFILE. An image
holds what its profile imports, and the modules that MISSIONS and COMMANDS name.
"""

from firmware import lazy
from firmware.sensing import Sensing
from firmware.standby.settings import TABLE, numbers
from fsm import report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.vacuum import Vacuum
    from firmware.loop import Firmware
    from firmware.run import Job
    from firmware.standby.settings import Values

MISSIONS = ("cover", "bounce", "goto")  # each is fsm/NAME.py; the first is the default
SETTINGS = TABLE
# Beside those of standby/catalog.py, and in their form.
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
    ("goto", "goto", "goto", "X_MM Y_MM [NAME=VALUE ...]", "go to this point of the chart"),
    ("chart", "chart", "chart", "[show | begin BYTES | data AT HEX | end]", "the map for goto"),
    ("measure", "measure", "measure", "", "steady readings of every sensor"),
    ("probe", "workshop", "probe", "[DEGREES]", "aim the turret; raw readings"),
    ("pulse", "workshop", "pulse", "FL FR RL RR MS [fan|buzzer]", "raw offsets in us"),
    ("chassis", "workshop", "chassis", "", "the robot's geometry"),
)

map_lines = report.map_lines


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


def describe(fault: str, board: "Vacuum") -> "tuple[str, str] | None":
    """The cause and the remedy, unless standby/faults.py has them."""
    if fault == "ranger_dead":
        dead = [f"IR ranger {i} reads {r.mv} mV" for i, r in enumerate(board.rangers) if r.dead]
        return ", ".join(dead), "check the plug and the 5 V supply"
    if fault == "sonar_dead":
        why = "no echo pulse from the sonar on trigger {}, echo {}".format(*board.sonar_pins)
        return why, "check its wires; switch it off and on"
    return None


def carrier() -> object:
    """The class that `goto` drives."""
    return lazy.load("fsm.mecanum_carrier").MecanumCarrier


def way_home() -> "Job":
    """Needed only with the setting `return_home`."""
    home: Job = lazy.load("fsm.errands").home
    return home
