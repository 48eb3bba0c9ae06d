"""Refuses a description with a part that the simulator has no model of."""

from collections.abc import Iterator

from trundle.description import Description
from trundle.errors import BadInput

CREATES = {"create": None, "create1": 1, "create2": 2}  # None: each seed draws the model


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
    if encoders and robot.drive.motor in CREATES:
        yield "angle encoders on this drive", "no angle_encoders"
    if imu and encoders and (imu.sda, imu.scl) != (encoders.sda, encoders.scl):
        yield "a second I2C bus", "the IMU and the encoders on the same pins"
