"""A robot fresh from the box."""

import dataclasses

from trundle.sim.chance import stream
from trundle.sim.unit import Unit, draw_unit

SPREAD = 3
SERVO_OFFSET_DEG = 7.0  # half a tooth of the horn's spline
ACCEL_OFFSET_G = 0.08
LIDAR_SPREAD = 8


def uncalibrated(unit: Unit, seed: int) -> Unit:
    """`unit` with three times a calibrated robot's errors of gain, dead band and scale."""
    wide, rng = draw_unit(seed, SPREAD), stream(seed, "uncalibrated")
    return dataclasses.replace(
        unit,
        wheel_gains=wide.wheel_gains,
        dead_bands_us=wide.dead_bands_us,
        strafe_efficiency=wide.strafe_efficiency,
        turn_efficiency=wide.turn_efficiency,
        ir_gains=wide.ir_gains,
        gyro_scale=wide.gyro_scale,
        lidar_spread=LIDAR_SPREAD,
        servo_offset_deg=rng.uniform(-SERVO_OFFSET_DEG, SERVO_OFFSET_DEG),
        accel_offsets_g=tuple(rng.uniform(-ACCEL_OFFSET_G, ACCEL_OFFSET_G, 3).tolist()),
    )
