"""The released names of nav/map/junctions.py."""

from nav.map.junctions import Junctions

Shapes = Junctions
Shapes.note_pocket = Junctions.note_candidate
