"""`probe` for `trundle check`, on a robot with no turret."""

from firmware.standby.calibration import connect_imu

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

_TICKS = 25  # long enough for a Create to be called at both of its baud rates


def probe(firmware: "Any", _words: "list[str]") -> "Generator[None, None, str]":
    board, senses = firmware.board, firmware.rover.senses
    if board.mpu.dead:
        connect_imu(firmware)
    held = -1  # the bits of a Create's sensors that stay set
    for _ in range(_TICKS):
        yield
        held &= getattr(senses, "touch", 0)
    gravity = None if board.mpu.dead else board.mpu.acceleration_mg([0, 0, 0])
    pairs = "accel_mg={} heading_mdeg={} battery_mv={}".format(
        ",".join(map(str, gravity or ["none"])), senses.heading_mdeg, board.battery.mv
    )
    if hasattr(senses, "touch"):
        pairs += f" create={'dead' if board.motors.dead else board.motors.model} touch={held}"
    return pairs
