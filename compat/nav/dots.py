"""The released names of nav/map/obstacle_points.py."""

from nav.map.obstacle_points import *  # noqa: F403
from nav.map.obstacle_points import ObstaclePoints

Dots = ObstaclePoints
