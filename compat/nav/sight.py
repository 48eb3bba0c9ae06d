"""The released names of nav/map/ray_cast.py."""

from nav.map.ray_cast import RayCaster

Sight = RayCaster
