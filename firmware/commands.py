"""The serial commands: one table of them, and the few that must always be in memory.

A command is `function(firmware, words)`. It returns the `key=value` pairs of its `ok` line, or
raises Problem. One with more to say or to wait for is a generator, which yields a line or None
each tick and returns the pairs.
"""

from firmware import settings
from firmware.problem import Problem, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from firmware.loop import Firmware

    Answer = str | Generator[str | None, None, str]
    Command = Callable[[Firmware, list[str]], Answer]

MISSIONS = ("cover", "bounce")  # each is fsm/NAME.py; the first is the default

# Name, module in firmware/, function, whether it may interrupt a run, arguments, help.
# A module is imported on first use, so only this one's commands are quick enough for a run.
# fmt: off
TABLE = (
    ("start", "commands", "start", False, "[MISSION] [NAME=VALUE ...]", "begin, with a new map"),
    ("stop", "commands", "stop", True, "", "end the run"),
    ("pause", "commands", "pause", True, "", "stand still, and keep the map"),
    ("resume", "commands", "resume", True, "", "carry on after pause"),
    ("status", "commands", "status", True, "", "state, battery and build"),
    ("map", "commands", "send_map", True, "", "send a snapshot of the map"),
    ("get", "commands", "get", True, "[NAME ...]", "show settings"),
    ("set", "commands", "change", False, "NAME=VALUE ...", "change settings; VALUE may be default"),
    ("save", "store", "save", False, "", "keep the settings over a restart"),
    ("help", "commands", "explain", True, "[COMMAND | SETTING | settings]", "explain"),
    ("move", "manual", "move", False, "MM", "go forward; negative is back"),
    ("strafe", "manual", "strafe", False, "MM", "go left; negative is right"),
    ("turn", "manual", "turn", False, "DEGREES", "turn left; negative is right"),
    ("scan", "manual", "scan", False, "", "look round, and add to the map"),
    ("home", "manual", "home", False, "", "return to where the map began"),
    ("drive", "manual", "drive", False, "FORWARD LEFT TURN", "for 300 ms, in mm/s and deg/s"),
    ("measure", "measure", "measure", False, "", "steady readings of every sensor"),
)
# fmt: on


def obey(firmware: "Firmware", line: str) -> "Answer":
    if not line:
        raise Problem("bad_line", "that line is too long, or is not plain ASCII", "type help")
    words = line.split()
    name, module, function, any_time, arguments, _ = _find(words.pop(0))
    if words and not arguments and name != "stop":  # when in doubt, stop
        raise Problem("bad_argument", f"{name} takes no arguments", "type " + name)
    run = firmware.run
    if run.active() and not any_time and not name == run.name == "drive":
        raise Problem("busy", f"{run.name} is under way", "type stop first")
    command: Command = getattr(load("firmware." + module), function)
    return command(firmware, words)


def load(module: str) -> "Any":
    return __import__(module, None, None, ("",))


def start(firmware: "Firmware", words: "list[str]") -> str:
    name = words.pop(0) if words and "=" not in words[0] else MISSIONS[0]
    if name not in MISSIONS:
        why = f"no mission is called {name[:30]}"
        raise Problem("unknown_mission", why, "choose from " + ", ".join(MISSIONS))
    options = firmware.settings.copy()
    options.update(_assignments(words))
    firmware.run.begin(name, load("fsm." + name).mission, options, new_map=True)
    return "mission=" + name


def stop(firmware: "Firmware", _words: "list[str]") -> str:
    firmware.run.stopping = firmware.run.active()  # the run's last line follows the answer
    firmware.run.hold()
    return "state=IDLE"


def pause(firmware: "Firmware", _words: "list[str]") -> str:
    if not firmware.run.active():
        raise Problem("not_running", "there is no run to pause", "type start")
    firmware.run.paused = True
    firmware.run.hold()
    return "state=PAUSED"


def resume(firmware: "Firmware", _words: "list[str]") -> str:
    if not firmware.run.paused:
        raise Problem("not_paused", "no run is paused", "type status")
    firmware.run.paused = False
    return "state=" + firmware.run.state()


def status(firmware: "Firmware", _words: "list[str]") -> str:
    run, board = firmware.run, firmware.board
    pairs = (
        ("state", run.state()),
        ("mission", run.name),
        ("fault", run.fault),
        ("battery_mv", board.battery.mv),
        ("board", firmware.board_name),
        ("build", firmware.build),
        ("settings", firmware.settings_state),
        ("imu", "none" if board.mpu.dead else hex(board.mpu.identity)),
        ("compass", "used" if firmware.sensing.compass else "unused"),
        ("i2c_errors", board.mpu.errors),
        ("dropped_lines", sum(outbox.dropped for outbox in firmware.console.outboxes)),
        ("longest_tick_ms", firmware.longest_tick_ms),
    )
    return " ".join(f"{key}={value}" for key, value in pairs)


def send_map(firmware: "Firmware", _words: "list[str]") -> str:
    if not firmware.run.has_map:
        raise Problem("no_map", "there is no map yet", "type start or scan")
    if not firmware.telemetry.snapshot:
        firmware.telemetry.take_snapshot()
    return "map=coming"


def get(firmware: "Firmware", words: "list[str]") -> str:
    chosen = [settings.find(name) for name in words] if words else settings.TABLE
    return " ".join(f"{setting[0]}={firmware.settings[setting[0]]}" for setting in chosen)


def change(firmware: "Firmware", words: "list[str]") -> str:
    if len(words) == 2 and "=" not in words[0]:
        words = [words[0] + "=" + words[1]]
    if not words:
        raise Problem("bad_argument", "nothing to set", "type set NAME=VALUE")
    values = _assignments(words)
    firmware.settings.update(values)
    firmware.settings_state = "unsaved"
    firmware.sensing.calibrate(firmware.settings)
    if firmware.run.recorder and firmware.run.coast_ms > 0:
        firmware.run.recorder.chassis()
    return get(firmware, sorted(values))


def explain(firmware: "Firmware", words: "list[str]") -> "Generator[str, None, str]":
    topic = words[0] if words else ""
    found = False
    for name, _, _, _, arguments, text in TABLE:
        if topic in ("", name):
            found = True
            yield f"command name={name} arguments={quoted(arguments)} help={quoted(text)}"
    for setting in settings.TABLE:
        name, default, _, unit, text = setting
        if topic in ("settings", name):
            found = True
            values = f"setting name={name} value={firmware.settings[name]} default={default}"
            allowed = quoted(settings.allowed(setting))
            yield f"{values} unit={quoted(unit)} allowed={allowed} help={quoted(text)}"
    if not found:
        raise Problem("bad_argument", f"no command or setting is called {topic[:30]}", "type help")
    return f"commands={','.join(row[0] for row in TABLE)} missions={','.join(MISSIONS)}"


def _find(name: str) -> "tuple[str, str, str, bool, str, str]":
    for row in TABLE:
        if row[0] == name:
            return row
    raise Problem("unknown_command", f"no command is called {name[:30]}", "type help")


def _assignments(words: "list[str]") -> "settings.Values":
    """All of them, or Problem."""
    values = {}
    for word in words:
        if "=" not in word:
            raise Problem("bad_argument", f"{word[:30]} has no value", "write NAME=VALUE")
        name, text = word.split("=", 1)
        values[name] = settings.find(name)[1] if text == "default" else settings.parse(name, text)
    return values
