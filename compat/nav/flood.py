"""The released names of nav/plan/flood_fill.py."""

from nav.plan.flood_fill import FloodFill

Flood = FloodFill
