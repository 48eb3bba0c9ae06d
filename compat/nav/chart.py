"""The released names of nav/map/stored_map.py."""

from nav.map.stored_map import *  # noqa: F403
from nav.map.stored_map import StoredMap

Chart = StoredMap
