"""The commands that every robot has. Its profile adds the rest."""

from firmware import lazy
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Answer, Command, Firmware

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
    ("chip", "chip", "chip", "", "the chip's memory and speed"),
    ("help", "explain", "explain", "[COMMAND | SETTING | settings]", "explain"),
)


def obey(firmware: "Firmware", name: str, words: "list[str]") -> "Answer":
    for known, module, function, arguments, _ in COMMANDS + lazy.profile().COMMANDS:
        if known == name:
            if words and not arguments:
                raise Problem("bad_argument", f"{name} takes no arguments", "type " + name)
            command: Command = getattr(lazy.standby(module), function)
            return command(firmware, words)
    raise Problem("unknown_command", f"no command is called {name[:30]}", "type help")
