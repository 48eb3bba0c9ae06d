"""The words for what went wrong. By the time that they are needed, the motors have stopped."""

import io
import sys

from firmware import lazy
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.vacuum import Vacuum

_NO_BATTERY_MV = 3000
_MOST_FRAMES = 5
_PLAIN = {
    "stalled": (
        "the wheels are driven, but the robot does not move",
        "free the wheels, and check the motors' power",
    ),
    "pose_lost": (
        "what the rangers see no longer fits the map",
        "start again, which makes a new map",
    ),
    "not_still": ("the gyro does not settle", "put the robot down, and let go of it"),
}


def describe(name: str, board: "Vacuum") -> Problem:
    """One of the supervisor's verdicts."""
    why, remedy = _PLAIN.get(name, ("the logic gave up", ""))
    if name == "imu_dead":
        _, sda, scl = board.i2c_pins
        why = f"no reply from the IMU at I2C 0x68 or 0x69 on SDA {sda}, SCL {scl}"
        remedy = "check its 3V3, GND, SDA and SCL wires"
    elif name == "sonar_dead":
        why = "no echo pulse from the sonar on trigger {}, echo {}".format(*board.sonar_pins)
        remedy = "check its wires; switch it off and on"
    elif name.startswith("battery"):
        why = f"the battery reads {board.battery.mv} mV"
        remedy = "connect it and switch it on" if board.battery.mv < _NO_BATTERY_MV else "charge it"
    return Problem(name, *(lazy.profile().describe(name, board) or (why, remedy)))


def crash(error: Exception) -> Problem:
    """Names the exception, the line that raised it, and the calls that led there."""
    why = f"{type(error).__name__}: {str(error)[:100]}"
    if hasattr(sys, "print_exception"):
        trace = io.StringIO()
        sys.print_exception(error, trace)
        frames = [line.split(",") for line in trace.getvalue().split("\n") if "File " in line]
        # A chip's image has no line numbers, and calls every line 1; the function must do.
        places = [
            frame[0].strip()[6:-1]
            + ":"
            + (frame[-1][4:] if frame[1] == " line 1" else frame[1][6:])
            for frame in frames
            if frame[1:]
        ]
        why += " at " + " < ".join(reversed(places[-_MOST_FRAMES:]))
    if isinstance(error, MemoryError):
        return Problem("memory", why, "restart the robot")
    return Problem("exception", why, "this is a bug in the firmware or the mission")
