"""The released names of firmware/heap_reserve.py."""

from firmware.heap_reserve import *  # noqa: F403
from firmware.heap_reserve import room_bytes


def is_filling(tick: int) -> bool:
    """On every fourth tick: is the reserve nearly used up?"""
    return not tick & 3 and room_bytes() <= 0
