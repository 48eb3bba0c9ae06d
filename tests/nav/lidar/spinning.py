"""An exact lidar on a robot that turns on the spot."""

import cmath
import math
from array import array

from control.signals import TICK_MS, Senses
from nav.lidar.mapper import LidarMapper
from tests.chassis import chassis, ranger

SAMPLES_A_TICK, SAMPLES_A_TURN = 2 * TICK_MS, 360


def mapper_in(room, mount=(0, 0), turn_mdps=0, ticks=40, **body):
    """The mapper of a robot that has stood at the room's origin for so long."""
    mapper = LidarMapper(chassis(lidar=ranger(0, *mount, reach=(150, 6000)), **body))
    mapper.reset()
    senses = Senses(0)
    senses.turn_mdps, senses.lidar_age_ms, senses.lidar_end = turn_mdps, 0, 2 * SAMPLES_A_TICK
    for tick in range(ticks):
        senses.heading_mdeg, senses.lidar = turn_mdps * tick * TICK_MS // 1000, array("H")
        for sample in range(SAMPLES_A_TICK):
            ms = tick * TICK_MS - (SAMPLES_A_TICK - 1 - sample) / 2
            heading = math.radians(turn_mdps * ms / 1e6)
            eye = complex(*mount) * cmath.exp(1j * heading)
            count = (tick * SAMPLES_A_TICK + sample) % SAMPLES_A_TURN
            degrees = -count % 360
            mm = room.ray(eye.real, eye.imag, heading + math.radians(degrees), 6000)
            senses.lidar.extend((64 * degrees | (count == 0) << 15, round(mm)))
        mapper.update(senses, [0, 0, 0, 0])
    return mapper
