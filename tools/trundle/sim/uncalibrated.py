"""A robot fresh from the box."""

import dataclasses

from trundle.description import Description
from trundle.sim.chance import stream
from trundle.sim.unit import Unit, draw_unit

SPREAD = 3
SERVO_OFFSET_DEG = 7.0  # half a tooth of the horn's spline
ACCEL_OFFSET_G = 0.08
LIDAR_SPREAD = 8
TOP_SPEED_SPREAD = 0.3


def uncalibrated(unit: Unit, seed: int, description: Description | None = None) -> Unit:
    """`unit` with three times a calibrated robot's errors of gain, dead band and scale.

    A description's top speed is only what its owner believes, so with one, the wheels
    are also too fast or too slow together, by up to TOP_SPEED_SPREAD.
    """
    wide, rng = draw_unit(seed, SPREAD, description), stream(seed, "uncalibrated")
    gains, speed = wide.wheel_gains, 1.0
    if description and (description.drive.kind == "mecanum" or description.has_drivetrain):
        least, most = (1 - TOP_SPEED_SPREAD) / min(gains), (1 + TOP_SPEED_SPREAD) / max(gains)
        speed = stream(seed, "top speed").uniform(least, most)
    return dataclasses.replace(
        unit,
        wheel_gains=tuple(gain * speed for gain in gains),
        dead_bands_us=wide.dead_bands_us,
        strafe_efficiency=wide.strafe_efficiency,
        turn_efficiency=wide.turn_efficiency,
        ir_gains=wide.ir_gains,
        gyro_scale=wide.gyro_scale,
        lidar_spread=LIDAR_SPREAD,
        servo_offset_deg=rng.uniform(-SERVO_OFFSET_DEG, SERVO_OFFSET_DEG),
        accel_offsets_g=tuple(rng.uniform(-ACCEL_OFFSET_G, ACCEL_OFFSET_G, 3).tolist()),
    )
