"""The released names of nav/lidar/deskew.py."""

from nav.lidar.deskew import Deskewer

Sweep = Deskewer
