"""Keeps a command that reads or writes a large map within its time."""

from firmware import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS = "large_map"

_GARBAGE_BYTES = 24576  # between collections, each of which takes long on so large a heap


def make_haste(firmware: "Any") -> None:
    """Before reading a whole map, which makes much garbage and keeps none of it."""
    firmware.board.watchdog.feed()
    lazy.collect_often(True, _GARBAGE_BYTES)
