"""The released names of fsm/cover/swath.py."""

from fsm.cover.swath import *  # noqa: F403
from fsm.cover.swath import clean

sweep = clean
