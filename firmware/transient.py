"""For a mission so large that the commands cannot be loaded beside it."""

import sys

from firmware import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.run import Job


def mission(name: str) -> "Job":
    """As `lazy.mission`, but only the run holds the mission's code, which so goes when it ends."""

    def job(rover: "Any") -> "Any":
        resident = list(sys.modules)
        try:
            return lazy.mission(name)(rover)
        finally:
            for module in list(sys.modules):
                if module not in resident and "." in module:
                    package, part = module.rsplit(".", 1)
                    del sys.modules[module]
                    if hasattr(sys.modules.get(package), part):
                        delattr(sys.modules[package], part)

    return job
