"""The `chassis` command: what the laptop needs to draw, check and calibrate this robot."""

from boards.unwired import Unwired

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
        ("curve_mv", getattr(board.motors, "curve_mv", 0)),
        ("parts", ",".join(parts) or "none"),
    )
    return " ".join(f"{key}={value}" for key, value in pairs)


def _mounts(mounts: "list[Ranger]") -> str:
    return ";".join(f"{m.x_mm},{m.y_mm},{m.aim_mdeg},{int(m.on_turret)}" for m in mounts) or "none"
