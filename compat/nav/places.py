"""The released names of nav/map/topological_graph.py."""

from nav.map.topological_graph import *  # noqa: F403
from nav.map.topological_graph import DOOR_CANDIDATE, TopologicalGraph

POCKET = DOOR_CANDIDATE
Places = TopologicalGraph
