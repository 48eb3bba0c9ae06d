"""The commands that every robot has. Its profile adds the rest."""

from firmware import lazy
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.commands import Answer, Command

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
    ("step", "step", "step", "AXIS AMOUNT MS [NAME=VALUE ...]", "give one PID a step"),
    ("samples", "samples", "samples", "RANGER MILLISECONDS", "its readings, with no filter"),
    ("chip", "chip", "chip", "", "the chip's memory and speed"),
    ("help", "explain", "explain", "[COMMAND | SETTING | settings]", "explain"),
)


def obey(firmware: "Any", name: str, words: "list[str]") -> "Answer":
    if hasattr(firmware.report, "close"):  # a tap.Tap, whose run ended in this very tick
        firmware.report.close()
    for word in words:
        if word.partition("=")[0] == "signals":
            return lazy.standby("signals").signals(firmware, name, words, obey)  # type: ignore[no-any-return]
    for known, module, function, arguments, _ in COMMANDS + lazy.profile().COMMANDS:
        if known == name:
            if words and not arguments:
                raise Problem("bad_argument", f"{name} takes no arguments", "type " + name)
            command: Command = getattr(lazy.standby(module), function)
            return command(firmware, words)
    if name in ("remember", "forget", "recall"):
        why = "finding its place in a home takes a lidar, and the heap of an RP2350"
        raise Problem("cannot_remember", why, "fit those, and describe them")
    raise Problem("unknown_command", f"no command is called {name[:30]}", "type help")
