"""The laptop side of Trundle: build, simulate, flash and drive the robot."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from trundle.moves import Forwarder

if TYPE_CHECKING:
    from trundle.errors import TrundleError
    from trundle.link import LinkLost, Refused, Silent
    from trundle.robot import Robot, RobotFault

__all__ = ["LinkLost", "Refused", "Robot", "RobotFault", "Silent", "TrundleError"]

sys.meta_path.insert(0, Forwarder())


def __getattr__(name: str) -> Any:
    """Imports on first use, so that every `trundle` command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'trundle' has no attribute {name!r}")
    module = "link" if name in ("LinkLost", "Refused", "Silent") else "robot"
    return getattr(importlib.import_module(f"trundle.{module}"), name)
