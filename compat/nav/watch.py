"""The released names of nav/safety/monitor.py."""

from nav.safety.monitor import *  # noqa: F403
from nav.safety.monitor import Monitor

Watch = Monitor
