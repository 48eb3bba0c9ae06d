"""The world of `pico_create`."""

from typing import Any

from trundle.sim.stock import stock
from trundle.sim.world import World
from trundle.sim.worlds.room import Room

_ROBOT = stock("pico_create")
WAKE_PIN = _ROBOT.drive.wake


class CreateWorld(World):
    def __init__(self, room: Room, seed: int, **rest: Any) -> None:
        super().__init__(room, seed, description=_ROBOT, **rest)


WORLD = CreateWorld
