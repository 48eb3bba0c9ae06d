"""The released names of nav/map/point_map.py."""

from nav.map.point_map import *  # noqa: F403
from nav.map.point_map import PointMap

Outline = PointMap
