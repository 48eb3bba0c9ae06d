"""The map of a `MatchingMapper` as lines of text, in mm from the start. See docs/lidar.md."""

from fsm.reports import lines
from fsm.reports.lidar_map import tile_lines
from nav.estimate.pose import START_MM
from nav.map.walls import FIRST, LAST, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from nav.lidar.matching_mapper import MatchingMapper

NEEDS = "large_map"


def snapshot(
    mapper: "MatchingMapper", zones: "Iterable[lines.Zone]", more: "lines.MoreLines"
) -> "Iterator[str | None]":
    walls, slam = mapper.straight_walls, mapper.slam
    yield lines.BEGIN
    row = 0
    while row < walls.end:  # they may change at each yield
        ends = walls.place(row, walls.table[row + FIRST]) + walls.place(
            row, walls.table[row + LAST]
        )
        yield lines.wall((START_MM, START_MM), *ends)
        row += ROW
    yield from tile_lines(mapper.grid)
    yield from lines.overlays(zones, more)
    counts = walls.end // ROW, slam.updates, slam.loops
    yield lines.end(mapper.coverage_permille()) + " landmarks=%d updates=%d loops=%d" % counts
