"""The descriptions of our own boards, and which description the simulator follows for an image."""

import functools

from trundle.description import Description, read_description
from trundle.image.build import ROBOT_ROOT, Image

USUAL = "pico"  # where a caller names no robot
_BY_PROFILE = {"lidar": "pico_lidar", "sonar": "pico_sonar", "create": "pico_create"}


@functools.cache
def stock(name: str = USUAL) -> Description:
    return read_description(ROBOT_ROOT / "boards" / f"{name}.toml")


def is_stock(name: str) -> bool:
    return (ROBOT_ROOT / "boards" / f"{name}.toml").is_file()


def description_of(image: Image) -> Description:
    """A board file in Python has none, and stands for the stock robot of its profile."""
    usual = "esp32" if image.board == "esp32" else USUAL
    return image.description or stock(_BY_PROFILE.get(image.profile, usual))
