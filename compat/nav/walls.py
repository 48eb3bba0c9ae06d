"""The released names of nav/map/walls.py and nav/rangers/wall_landmarks.py."""

from nav.map.walls import *  # noqa: F403
from nav.rangers.wall_landmarks import *  # noqa: F403
from nav.rangers.wall_landmarks import WallLandmarks

Walls = WallLandmarks
