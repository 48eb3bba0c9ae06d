"""The released names of nav/lidar/mapper.py."""

from nav.lidar.mapper import *  # noqa: F403
from nav.lidar.mapper import LidarMapper

LidarMapper.sweep = property(lambda self: self.deskewer)
