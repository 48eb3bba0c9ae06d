"""From the settings file to the `ready` line."""

import os
import sys
import time

from control.signals import TICK_MS
from firmware import lazy
from firmware.link.console import Console
from firmware.link.inbox import Inbox
from firmware.link.outbox import Outbox
from firmware.loop import Firmware
from firmware.problem import Problem
from firmware.standby import settings
from firmware.standby.calibration import calibrate, connect_imu
from firmware.standby.parts import PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board
    from fsm.rover import Rover

_WARM_UP_TICKS = 25
_SONAR_TICKS = 4  # more for each sonar, as they ping in turn
_RETRY_TICKS = 6  # between calls to a silent IMU
_KNOWN_IMUS = (0x68, 0x6C, 0x70, 0x71, 0x73)
_STILL_WANTED = "boards.unwired", "drivers.compass"  # their classes are asked for after the boot


def boot(board: "Board", rover: "Rover", board_name: str, build: str) -> Firmware:
    values, state, damage = _load_settings()
    firmware = Firmware(board, rover, Console(board.open_ports(values.get("uart_baud", 0))), values)
    firmware.identity = f"board={board_name} build={build} profile={lazy.profile_name}"
    firmware.settings_state = state
    calibrate(firmware, values)
    _arm_motors(board)
    _warm_up(firmware)
    problems = [damage] if damage else []
    if "own_missions" in PARTS:
        if state == "saved" and "parameters.json" in os.listdir():
            problems += lazy.standby("own_missions").load_parameters(firmware.settings)
    if "large_map" in PARTS:
        from firmware.home_run import HomeRun

        firmware.run = HomeRun(firmware)
        problems += lazy.standby("home_store").take_stock(firmware)
    lazy.lasting = lazy.logic()
    # A board file that is still in memory is a user's, which may make another part at any time.
    if sys.implementation.name == "micropython" and "boards." + board_name not in sys.modules:
        _drop_constructors(firmware)

    say, mpu = firmware.console.say, board.mpu
    say("ready " + firmware.identity)
    if board.watchdog.bit:
        firmware.run.fault = "watchdog"
        why = "the loop hung, and the watchdog reset the robot"
        say("fault " + Problem("watchdog", why, "look for a loop with no yield").pairs())
    for problem in problems:
        say("warning " + problem.pairs())
    if not mpu.dead and mpu.identity not in _KNOWN_IMUS:
        why = f"the IMU calls itself {hex(mpu.identity)}, and is driven as an MPU-6500"
        say("warning " + Problem("imu_unknown", why).pairs())
    return firmware


def _load_settings() -> "tuple[settings.Values, str, Problem | None]":
    values = {_interned(name): value for name, value in settings.defaults().items()}
    if "settings.json" not in os.listdir():
        return values, "defaults", None
    from firmware.standby.store import load

    try:
        values.update(load())
    except Problem as problem:
        return values, "damaged", problem
    return values, "saved", None


def _interned(text: str) -> str:
    """MicroPython keeps the name of an attribute in a third of the heap that a text takes."""
    hasattr(sys, text)
    return "%s" % text


def _arm_motors(board: "Board") -> None:
    """Many speed controllers obey nothing until they have had neutral pulses for some seconds."""
    if hasattr(board.motors, "pulse") and not board.watchdog.bit:  # after a hang, they have
        board.motors.pulse([0, 0, 0, 0])
        board.motors.pulsing = False  # or the loop would end the pulses, as it does after a run


def _warm_up(firmware: Firmware) -> None:
    """Gives each sensor the time to show that it is alive, so that `start` can be judged."""
    board = firmware.board
    for tick in range(_WARM_UP_TICKS + _SONAR_TICKS * len(getattr(board.sonar, "sonars", ()))):
        if board.mpu.dead and tick % _RETRY_TICKS == 0:
            connect_imu(firmware)
        time.sleep_ms(TICK_MS)
        firmware.sense()
        if not board.dead_part():
            return


def _drop_constructors(firmware: Firmware) -> None:
    """The board, its drivers and the loop's parts are made once, by code that takes 2 kB."""
    run, sensing = firmware.run, firmware.sensing
    parts = [firmware, run, run.supervisor, firmware.telemetry, sensing, sensing.heading_source]
    kinds: list[Any] = [Console, Inbox, Outbox] + [type(part) for part in parts + sensing.readers]
    for name in list(sys.modules):
        if name.startswith(("boards.", "drivers.")) and name not in _STILL_WANTED:
            classes = [x for x in sys.modules[name].__dict__.values() if isinstance(x, type)]
            kinds += [kind for kind in classes if getattr(kind, "__module__", "") == name]
            lazy.drop(name)  # whoever imports it again, at the REPL say, gets a whole one
    for kind in kinds:
        kind.__init__ = None
