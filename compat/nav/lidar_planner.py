"""The released names of nav/plan/inflation.py."""

from nav.plan.inflation import LidarPlanner

LidarPlanner.clearance_mm = 135  # that of a body 210 mm wide; each planner works out its own
