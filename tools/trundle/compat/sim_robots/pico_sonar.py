"""The world of `pico_sonar`, and its parts."""

import math
from typing import Any

from trundle.sim.body import Body
from trundle.sim.devices.bus import Bus as EncoderBus
from trundle.sim.devices.encoder import Encoder
from trundle.sim.devices.sonar import Sonar as TurretSonar
from trundle.sim.footprint import Footprint
from trundle.sim.stock import stock
from trundle.sim.unit import Unit, Wiring
from trundle.sim.world import World
from trundle.sim.worlds.room import Pose, Room

__all__ = ["Encoder", "EncoderBus", "RoundBody", "RoundRoom", "RoundWorld", "TurretSonar"]

_ROBOT = stock("pico_sonar")
RADIUS_MM = _ROBOT.body.width_mm / 2
WHEEL_MM = math.pi * _ROBOT.drive.wheel_mm
TRACK_MM = _ROBOT.drive.track_mm
ENCODERS = _ROBOT.angle_encoders and _ROBOT.angle_encoders.addresses


class RoundRoom(Room):
    def __init__(self, room: Room) -> None:
        vars(self).update(vars(room))

    def gap(self, x: float, y: float, heading: float, footprint: Footprint | None = None) -> float:
        return super().gap(x, y, heading, footprint or Footprint(_ROBOT))


class RoundBody(Body):
    def __init__(self, room: Room, start: Pose, unit: Unit, wiring: Wiring, seed: int) -> None:
        super().__init__(room, start, unit, wiring, seed, _ROBOT)


class RoundWorld(World):
    def __init__(self, room: Room, seed: int, **rest: Any) -> None:
        super().__init__(room, seed, description=_ROBOT, **rest)


WORLD = RoundWorld
