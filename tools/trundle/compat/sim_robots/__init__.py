"""`trundle.sim.robots`: a kind of World for each of our robots."""

from typing import Any

from trundle.sim.stock import USUAL, is_stock, stock
from trundle.sim.world import World
from trundle.sim.worlds.room import Room


def world_for(profile: str) -> type[World]:
    robot = stock(f"pico_{profile}" if is_stock(f"pico_{profile}") else USUAL)

    class StockWorld(World):
        def __init__(self, room: Room, seed: int, **rest: Any) -> None:
            super().__init__(room, seed, description=robot, **rest)

    return StockWorld
