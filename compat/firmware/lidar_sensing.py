"""The sensing of a robot with a lidar, for a profile of the user's own."""

from firmware.sensing import Sensing
from firmware.sensing.lidar import LidarReader


class LidarSensing(Sensing):
    def __init__(self, firmware, board, rover):
        super().__init__(board, rover.senses, [LidarReader(firmware, board, rover)])
