"""A Create on UART1, with an MPU on its back."""

import dataclasses

from trundle.sim.chance import stream
from trundle.sim.create.body import CreateBody
from trundle.sim.create.interface import OpenInterface
from trundle.sim.create.sensors import draw_model
from trundle.sim.unit import Unit, Wiring, draw_unit
from trundle.sim.world import World
from trundle.sim.worlds.room import Pose, Room

WAKE_PIN = 6
_MOST_OFFSET_G = 0.08  # of the accelerometer, and of its mounting


class CreateWorld(World):
    body: CreateBody
    tilts = True
    spared = ("ir", "sonar", "appear")

    def __init__(
        self,
        room: Room,
        seed: int,
        *,
        start: Pose | None = None,
        unit: Unit | None = None,
        wiring: Wiring | None = None,
    ) -> None:
        self.model = draw_model(seed)
        offsets = stream(seed, "offsets").uniform(-_MOST_OFFSET_G, _MOST_OFFSET_G, 3)
        unit = dataclasses.replace(unit or draw_unit(seed), accel_offsets_g=tuple(offsets.tolist()))
        wiring = dataclasses.replace(wiring or Wiring(), motor_pins=(), servo_pin=-1)
        super().__init__(room, seed, start=start, unit=unit, wiring=wiring)
        self.device = self.create = OpenInterface(self.body, self.model, seed)

    def make_body(self, room: Room) -> CreateBody:
        return CreateBody(room, self.start, self.unit, self.wiring, self.seed, self.model.track_mm)

    def write_pin(self, pin: int, level: int | None) -> None:
        if pin == WAKE_PIN and level == 0 and self.levels.get(pin) != 0:
            self.create.wake(self.now_us)
        super().write_pin(pin, level)

    def channel_counts(self) -> list[int]:
        return [0] * 8


WORLD = CreateWorld
