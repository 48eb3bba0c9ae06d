"""The released names of nav/map/graph_builder.py."""

from nav.map.graph_builder import GraphBuilder

Scout = GraphBuilder
