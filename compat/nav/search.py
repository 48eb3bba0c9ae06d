"""The released names of nav/plan/astar.py."""

from nav.plan.astar import AStar

Search = AStar
