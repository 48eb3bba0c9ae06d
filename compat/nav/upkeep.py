"""The released names of nav/rangers/landmark_management.py."""

from nav.rangers.landmark_management import *  # noqa: F403
from nav.rangers.landmark_management import LandmarkManager

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper


class Upkeep(LandmarkManager):
    drop_dot = LandmarkManager.drop_point

    def __init__(self, mapper: "Mapper", half_width_mm: int) -> None:
        known = (
            mapper.pose,
            mapper.walls,
            mapper.grid,
            mapper.dots,
            mapper.objects,
            mapper.point_map,
        )
        super().__init__(*known, half_width_mm)
