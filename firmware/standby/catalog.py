"""Every command and every mission. To add one, add a line."""

from firmware import lazy
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Answer, Command
    from firmware.loop import Firmware

MISSIONS = ("cover", "bounce")  # each is fsm/NAME.py; the first is the default

# Name, module in standby/, function, arguments, help. With no module, it is in commands.IN_A_RUN.
COMMANDS = (
    ("start", "start", "start", "[MISSION] [NAME=VALUE ...]", "begin, with a new map"),
    ("stop", "", "", "", "end the run"),
    ("pause", "", "", "", "stand still, and keep the map"),
    ("resume", "", "", "", "carry on after pause"),
    ("status", "", "", "", "state, battery and build"),
    ("map", "", "", "", "send a snapshot of the map"),
    ("get", "", "", "[NAME ...]", "show settings"),
    ("set", "change", "change", "NAME=VALUE ...", "change settings; VALUE may be default"),
    ("save", "store", "save", "", "keep the settings over a restart"),
    ("help", "explain", "explain", "[COMMAND | SETTING | settings]", "explain"),
    ("move", "manual", "move", "MM", "go forward; negative is back"),
    ("strafe", "manual", "strafe", "MM", "go left; negative is right"),
    ("turn", "manual", "turn", "DEGREES", "turn left; negative is right"),
    ("scan", "manual", "scan", "", "look round, and add to the map"),
    ("home", "manual", "home", "", "return to where the map began"),
    ("drive", "manual", "drive", "FORWARD LEFT TURN", "for 300 ms, in mm/s and deg/s"),
    ("keepout", "zones", "keepout", "x0_mm= y0_mm= x1_mm= y1_mm=", "never enter this rectangle"),
    ("area", "zones", "area", "x0_mm= y0_mm= x1_mm= y1_mm=", "clean only this rectangle"),
    ("zones", "zones", "zones", "[clear]", "list the zones, or forget them"),
    ("measure", "measure", "measure", "", "steady readings of every sensor"),
    ("probe", "workshop", "probe", "[DEGREES]", "aim the turret; raw readings"),
    ("pulse", "workshop", "pulse", "FL FR RL RR MS [fan|buzzer]", "raw offsets in us"),
    ("chassis", "workshop", "chassis", "", "the robot's geometry"),
)


def obey(firmware: "Firmware", name: str, words: "list[str]") -> "Answer":
    for known, module, function, arguments, _ in COMMANDS:
        if known == name:
            if words and not arguments:
                raise Problem("bad_argument", f"{name} takes no arguments", "type " + name)
            command: Command = getattr(lazy.standby(module), function)
            return command(firmware, words)
    raise Problem("unknown_command", f"no command is called {name[:30]}", "type help")
