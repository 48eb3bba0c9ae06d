"""The released names of nav/estimate/pose.py."""

import nav.ekf  # noqa: F401 - for the released names of a pose's `ekf`
from nav.estimate.pose import *  # noqa: F403
from nav.estimate.pose import CLONE, arc_jacobian

ANCHOR = CLONE
turn_slope = arc_jacobian
