"""Runs the robot's pure logic in this process."""

import importlib
import sys
from typing import Any

from trundle.image.build import ROBOT_ROOT


def robot_module(name: str) -> Any:
    """The robot's folders are on the path only while it is imported."""
    path = sys.path[:]
    # They have no __init__.py, so an installed package of the same name would win anywhere in it.
    sys.path[:] = [str(ROBOT_ROOT), *(p for p in path if "-packages" not in p and p)]
    try:
        return importlib.import_module(name)
    finally:
        sys.path[:] = path
