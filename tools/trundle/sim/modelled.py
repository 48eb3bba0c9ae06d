"""Refuses a description with a part that the simulator has no model of."""

from collections.abc import Iterator

from trundle.description import Description
from trundle.errors import BadInput
from trundle.sim.devices.mpu import MODELS

CREATES = {"create": None, "create1": 1, "create2": 2}  # None: each seed draws the model
_MOTORS = ("pulse", *CREATES)
_IMUS = tuple(f"mpu{number}" for number in sorted(MODELS))


def check_modelled(robot: Description) -> None:
    if lacking := list(_lacking(robot)):
        parts, remedies = zip(*lacking)
        raise BadInput(
            f"{robot.name}: the simulator has no model of {', nor of '.join(parts)}; "
            f"to simulate it, describe it with {' and '.join(remedies)}"
        )


def _lacking(robot: Description) -> Iterator[tuple[str, str]]:
    """Each such part, and what there is in its place."""
    imu, encoders = robot.imu, robot.angle_encoders
    if robot.drive.motor not in _MOTORS:
        yield f"{robot.drive.motor} motors", "pulse motors"
    if robot.drive.encoders:
        yield "quadrature encoders", "no drive.encoders"
    if imu and imu.part not in _IMUS:
        yield f"the {imu.part}", f"an IMU of {', '.join(_IMUS)}"
    if encoders and (robot.drive.kind != "differential" or robot.drive.motor in CREATES):
        yield "angle encoders on this drive", "no angle_encoders"
    if imu and encoders and (imu.sda, imu.scl) != (encoders.sda, encoders.scl):
        yield "a second I2C bus", "the IMU and the encoders on the same pins"
