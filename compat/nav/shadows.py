"""The released names of nav/rangers/occlusion_grid.py."""

from nav.rangers.occlusion_grid import *  # noqa: F403
from nav.rangers.occlusion_grid import OcclusionGrid


class Shadows(OcclusionGrid):
    def __init__(self) -> None:
        super().__init__(115)  # half the length of that release's one robot
