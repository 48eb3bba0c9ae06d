"""The released names of nav/rangers/wall_matching.py."""

from nav.rangers.ray import Ray
from nav.rangers.wall_matching import *  # noqa: F403
from nav.rangers.wall_matching import WallMatcher

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper


class Matcher(WallMatcher):
    def __init__(self, mapper: "Mapper", ray: Ray) -> None:
        super().__init__(mapper.pose, mapper.walls, mapper.objects, ray)
