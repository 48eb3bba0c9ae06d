"""The commands that a run can afford, which are always in memory. standby/catalog.py has the rest.

A command is `function(firmware, words)`. It returns the `key=value` pairs of its `ok` line, or
raises Problem. One with more to say or to wait for is a generator, which yields a line or None
each tick and returns the pairs.
"""

from firmware import lazy
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any, Protocol

    from firmware.run import Equipment, Run

    class Firmware(Equipment, Protocol):
        """What a command may use. The loop is one."""

        run: Run
        settings: dict[str, Any]
        identity: str
        settings_state: str
        longest_tick_ms: int

    Answer = str | Generator[str | None, None, str]
    Command = Callable[[Firmware, list[str]], Answer]


def obey(firmware: "Firmware", line: str) -> "Answer":
    if not line:
        raise Problem("bad_line", "too long, or not ASCII", "type help")
    words, run = line.split(), firmware.run
    name = words.pop(0)
    command = IN_A_RUN.get(name)
    if command:
        if words and name not in ("get", "stop"):  # when in doubt, stop
            raise Problem("bad_argument", name + " takes no arguments", "type " + name)
    elif not run.active:
        if getattr(firmware.rover, "estimator", None):  # `goto` has had the mapper's heap
            run.has_map = False
            lazy.drop_mission()
            firmware.rover.reset({})
        elif lazy.is_crowded():
            firmware.rover.release()
            lazy.drop_mission()
        return lazy.standby("catalog").obey(firmware, name, words)  # type: ignore[no-any-return]
    elif name == run.name and run.again:
        command = run.again
    elif name == "help":
        return "commands=" + ",".join(sorted(IN_A_RUN))
    else:
        raise Problem("busy", run.name + " is under way", "type stop, or help")
    return command(firmware, words)


def stop(firmware: "Firmware", _words: "list[str]") -> str:
    firmware.run.stopping = firmware.run.active  # the run's last line follows the answer
    return "state=IDLE"


def pause(firmware: "Firmware", _words: "list[str]") -> str:
    if not firmware.run.active:
        raise Problem("not_running", "there is no run", "type start")
    firmware.run.paused = True
    firmware.run.hold()
    return "state=PAUSED"


def resume(firmware: "Firmware", _words: "list[str]") -> str:
    if not firmware.run.paused:
        raise Problem("not_paused", "no run is paused", "type status")
    firmware.run.paused = False
    return "state=" + firmware.run.state()


def status(firmware: "Firmware", _words: "list[str]") -> str:
    run, mpu = firmware.run, firmware.board.mpu
    return (
        "state=%s mission=%s fault=%s battery_mv=%d %s settings=%s imu=%s compass=%s "
        "i2c_errors=%d dropped_lines=%d longest_tick_ms=%d"
    ) % (
        run.state(),
        run.name,
        run.fault,
        firmware.board.battery.mv,
        firmware.identity,
        firmware.settings_state,
        "none" if mpu.dead else hex(mpu.identity),
        "used" if firmware.sensing.compass else "unused",
        mpu.errors,
        sum(outbox.dropped for outbox in firmware.console.outboxes),
        firmware.longest_tick_ms,
    )


def send_map(firmware: "Firmware", _words: "list[str]") -> str:
    if not firmware.run.has_map:
        raise Problem("no_map", "there is no map yet", "type start or scan")
    if not firmware.telemetry.snapshot:
        firmware.telemetry.take_snapshot()
    return "map=coming"


def get(firmware: "Firmware", words: "list[str]") -> str:
    values = firmware.settings
    for name in words:
        if name not in values:
            raise Problem("unknown_setting", "no setting is called " + name[:30], "type get")
    return " ".join([f"{name}={values[name]}" for name in sorted(set(words) or values)])


IN_A_RUN: "dict[str, Command]" = {
    "stop": stop,
    "pause": pause,
    "resume": resume,
    "status": status,
    "map": send_map,
    "get": get,
}
