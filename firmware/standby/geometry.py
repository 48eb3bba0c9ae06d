"""The commands `chassis` and `pose`: what the laptop needs to draw, check and calibrate."""

from boards.unwired import Unwired
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.chassis import Ranger
    from firmware.commands import Firmware


def chassis(firmware: "Firmware", _words: "list[str]") -> str:
    board = firmware.board
    body = board.chassis
    parts = ["imu"] if board.i2c_pins and not board.encoders else []
    parts += [p for p in ("battery", "fan", "buzzer") if not isinstance(getattr(board, p), Unwired)]
    parts += ["button"] if hasattr(board, "button") else []
    parts += ["roomba"] if body.bumpers and body.lidar else []
    pairs = (
        ("length_mm", body.length_mm),
        ("width_mm", body.width_mm),
        ("lever_mm", body.lever_mm),
        ("sonar_x_mm", body.sonar_x_mm),
        ("rangers", _mounts(body.rangers)),
        ("sonars", _mounts(body.sonars if board.sonar else [])),
        ("lidar", _mounts([body.lidar] if body.lidar else [])),
        ("turret_mdeg", f"{body.turret_right_mdeg},{body.turret_left_mdeg}"),
        ("round", int(body.is_round)),
        ("centre_x_mm", body.centre_x_mm),
        ("holonomic", int(body.holonomic)),
        ("bumpers", int(body.bumpers)),
        ("curve_mv", getattr(board.motors, "curve_mv", 0)),
        ("parts", ",".join(parts) or "none"),
    )
    return " ".join(f"{key}={value}" for key, value in pairs)


def pose(firmware: "Firmware", _words: "list[str]") -> str:
    run, at = firmware.run, firmware.rover.pose
    if not run.has_map or run.displaced or run.fault == "pose_lost":
        raise Problem("no_map", "the robot does not know where it is", "type start")
    return f"x_mm={at.x_mm} y_mm={at.y_mm} heading_mdeg={at.heading_mdeg} t_ms={run.t_ms}"


def _mounts(mounts: "list[Ranger]") -> str:
    return ";".join(f"{m.x_mm},{m.y_mm},{m.aim_mdeg},{int(m.on_turret)}" for m in mounts) or "none"
