"""Loads a mission that works on a stored map.

Its job is called once standby has been dropped, so this module must hold on to none of standby.
"""

import gc
import sys

from filters.native import const
from firmware import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_BUFFERS = const(3)  # kept unbroken for the mission
_BUFFER_BYTES = const(2080)


def stored_map_mission(
    name: str, mapping: "tuple[str, ...]", *more: object
) -> "Callable[[Any], Any]":
    """As `lazy.mission`, but the mapper makes way too, with the modules whose names so begin."""

    def job(rover: "Any") -> "Any":
        rover.use_stored_map()
        for each in [each for each in lazy.logic() if each.startswith(mapping)]:
            # The collector takes some numbers for pointers. One of them must not keep it all.
            names = sys.modules[each].__dict__
            lazy.drop(each)
            names.clear()
        gc.collect()
        room = [bytearray(_BUFFER_BYTES) for _ in range(_BUFFERS)]  # or code would fill each gap
        module = lazy.load("fsm." + name)
        room.clear()
        gc.collect()
        return module.mission(rover, *more)

    return job
