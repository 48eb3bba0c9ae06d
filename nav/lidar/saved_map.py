"""The whole map of a `MatchingMapper` as buffers, to be written to a file and read back.

The first holds 32-bit words: the version, the tiles in use, the quarters seen and swept, and the
length of the surfels' table. Then come the grid's slots, its cells, and the surfels.
"""

from array import array

from filters.native import const
from nav.estimate.pose import START_MM
from nav.map import surfel_map
from nav.map.grid import BLOCKED, LAPPED, NO_GO, ROUTE, SWEPT, TRIED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from nav.lidar.matching_mapper import MatchingMapper

NEEDS = "large_map"

_VERSION = const(1)
_TILE_CELLS = const(64)


def buffers(mapper: "MatchingMapper") -> "Iterator[Any]":
    """The mapper must not be ticked until the last is written."""
    mapper.finish_mending()
    grid, surfel_words = mapper.grid, mapper.slam.map.tally[surfel_map.END]
    tiles = grid.cells_used() // _TILE_CELLS
    yield array("i", (_VERSION, tiles, grid.seen_quarters(), grid.swept_quarters(), surfel_words))
    yield from _tables(mapper, tiles, surfel_words)


def blanks(mapper: "MatchingMapper") -> "Iterator[Any]":
    """Fill each in turn, in a mapper that has just been reset. It is then `lost`, on that map."""
    grid, slam, header = mapper.grid, mapper.slam, array("i", range(5))
    yield header
    version, tiles, seen, swept, surfel_words = header
    fits = 0 < tiles * _TILE_CELLS <= len(grid.cells) and 0 < surfel_words <= len(slam.map.table)
    if version != _VERSION or not fits:
        raise ValueError("the map is of another version, or too large")
    yield from _tables(mapper, tiles, surfel_words)
    grid.use_tiles(tiles)
    grid.count(seen, swept)
    grid.clear(ROUTE | BLOCKED, 0, grid.cells_used())
    slam.map.adopt(surfel_words)
    slam.tree.grow(START_MM, START_MM, tiles)  # all that was loaded hangs on the root
    mapper.keep_frame()
    mapper.lose()


def forget_cleaning(mapper: "MatchingMapper") -> None:
    grid = mapper.grid
    grid.clear(SWEPT | TRIED | LAPPED | NO_GO, 0, grid.cells_used())
    grid.count(grid.seen_quarters(), 0)


def _tables(mapper: "MatchingMapper", tiles: int, surfel_words: int) -> "Iterator[Any]":
    yield mapper.grid.tiles
    yield memoryview(mapper.grid.cells)[: tiles * _TILE_CELLS]
    yield memoryview(mapper.slam.map.table)[:surfel_words]
