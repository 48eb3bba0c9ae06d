"""The Mecanum vacuum with a lidar above its centre, on UART1, in place of the IR rangers."""

from typing import Any

from trundle.sim.devices.lidar import Lidar, draw_lidar
from trundle.sim.world import World
from trundle.sim.worlds.room import Room

MOTOR_PIN = 22


class LidarWorld(World):
    def __init__(self, room: Room, seed: int, **parts: Any) -> None:
        super().__init__(room, seed, **parts)
        self.device = self.lidar = Lidar(self.body, seed, draw_lidar(seed, self.unit.lidar_spread))
        for ranger in self.rangers:
            ranger.dead = True

    def write_pin(self, pin: int, level: int | None) -> None:
        super().write_pin(pin, level)
        if pin == MOTOR_PIN:
            self.lidar.motor(level == 1, self.now_us)


WORLD = LidarWorld
