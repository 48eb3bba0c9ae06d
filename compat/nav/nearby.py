"""The released names of nav/lidar/obstacle_buffer.py."""

from nav.lidar.obstacle_buffer import ObstacleBuffer

Nearby = ObstacleBuffer
