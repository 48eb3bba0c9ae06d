"""The words for what went wrong. By the time that they are needed, the motors have stopped."""

import io
import sys

from firmware import lazy
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.base import Board

_NO_BATTERY_MV = 3000
_MOST_FRAMES = 5
_TWO_WHEELS = "left", "right"
_FOUR_WHEELS = "front-left", "front-right", "rear-left", "rear-right"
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
    "lidar_dead": (
        "the lidar is silent on its UART",
        "check its 5 V supply, and that its TX goes to our RX",
    ),
    "create_silent": (
        "no sensor frames from the Create, at 57600 or 115200 baud",
        "switch it on; check the cable and the level shifter",
    ),
    "cliff_seen": ("a cliff sensor sees no floor", "wipe it; stand the robot on a pale floor"),
    "wheel_drop": ("a wheel hangs in the air", "stand the robot on the floor"),
}


def describe(name: str, board: "Board") -> Problem:
    """One of the supervisor's verdicts."""
    if name == "carried":
        why = "the robot was picked up and carried, or it tipped"
        return Problem("pose_lost", why, "put it down and start again, which makes a new map")
    if name.startswith("wheel_dead"):  # and then the wheel's number, if that is known
        wheels = _FOUR_WHEELS if board.chassis.holonomic else _TWO_WHEELS
        which = f"the {wheels[int(name[-1])]} wheel" if " " in name else "a wheel"
        why = f"the drive does not turn the robot as it should: {which} is dead or jammed"
        why += ", or its encoder is" if board.chassis.encoders else ""
        return Problem("wheel_dead", why, "free it and check its wires; trundle check tests each")
    return Problem(name, *(lazy.profile().describe(name, board) or _cause_and_remedy(name, board)))


def _cause_and_remedy(name: str, board: "Board") -> "tuple[str, str]":
    if name == "imu_dead":
        addresses = getattr(board.mpu, "ADDRESSES", "0x68 or 0x69")
        why = "no reply from the IMU at I2C " + addresses + " on SDA {1}, SCL {2}"
        return why.format(*board.i2c_pins), "check its 3V3, GND, SDA and SCL wires"
    if name == "encoder_dead":
        encoders = board.encoders or board.motors.encoders
        dead = " and ".join(hex(encoder.address) for encoder in encoders if encoder.dead)
        bus = getattr(board, "encoder_i2c_pins", board.i2c_pins)
        why = "no reply from the encoder at I2C {3} on bus {0}, SDA {1}, SCL {2}"
        return why.format(*bus + (dead,)), "check its wires and its address pins"
    if name == "ranger_dead":
        each = [f"IR ranger {i} reads {r.mv} mV" for i, r in enumerate(board.rangers) if r.dead]
        return ", ".join(each), "check the plug and the 5 V supply"
    if name == "sonar_dead":
        silent = [i for i, sonar in enumerate(getattr(board.sonar, "sonars", ())) if sonar.dead]
        pins = board.sonar_pins[2 * silent[0] if silent else 0 :]
        which = f"sonar {silent[0]}" if silent else "the sonar"
        why = "no echo pulse from {} on trigger {}, echo {}".format(which, *pins)
        return why, "check its wires; switch it off and on"
    if name == "lidar_dead" and board.lidar.trouble == "unhealthy":
        why = f"the lidar reports error {board.lidar.health_code}"
        return why, "free its head; switch it off and on"
    if name == "lidar_dead" and board.lidar.trouble == "still":
        return "the lidar answers, but does not turn", "check its belt, motor supply and MOTOCTL"
    if name == "lidar_dead" and board.lidar.trouble == "garbled":
        return "bytes come from the lidar, but no frames", "check lidar.part, and the ground wire"
    if name.startswith("battery"):
        remedy = "connect it and switch it on" if board.battery.mv < _NO_BATTERY_MV else "charge it"
        return f"the battery reads {board.battery.mv} mV", remedy
    return _PLAIN.get(name, ("the logic gave up", ""))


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
