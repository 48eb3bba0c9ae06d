"""Puts a floor plan into a `MatchingMapper`, as if its own lidar had drawn it."""

from filters.native import const, micropython, ptr8, ptr16
from nav.estimate.pose import START_MM
from nav.map import surfel_map
from nav.map.grid import SOUTH, WEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nav.lidar.matching_mapper import MatchingMapper

NEEDS = "large_map"

_SURE_HITS = const(14)  # a surfel with so many stays put
_RIM_SLOTS = const(8)  # of the grid's window, beyond the plan: see nav/map/large_occupancy.py
_FARTHEST_TILES = const(39)
_CAPITAL_A = const(65)
_SMALL_A = const(97)
_QUARTERS = const(0xF)

# The grid's layout and layers: see nav/map/grid.py.
_TILE_BITS = const(9)
_SLOT_COLUMN = const(0o77)
_SLOT_BITS = const(6)
_INDEX_BITS = const(6)
_TILE_CELLS = const(64)
_SEEN_SHIFT = const(4)
_OCCUPIED = const(0x1000)


def draw(
    mapper: "MatchingMapper",
    tiles: "Iterable[tuple[int, int, bytes]]",
    points: "Iterable[tuple[int, int, int]]",
) -> None:
    """The mapper has just been reset, and is then `lost`. Places count from the start.

    A tile is its column, its row, and a snapshot's letters. A point is x, y and its facing.
    Raises ValueError if they do not fit.
    """
    grid = mapper.grid
    grid.reset()
    seen, west, south = 0, START_MM, START_MM
    for column, row, letters in tiles:
        if max(abs(column), abs(row)) > _FARTHEST_TILES:
            raise ValueError("it reaches over 20 m from its origin")
        column, row = column + (START_MM >> _TILE_BITS), row + (START_MM >> _TILE_BITS)
        west, south, first = min(west, column), min(south, row), grid.cells_used()
        if first >= len(grid.cells):
            raise ValueError("it has too many tiles")
        grid.tiles[(row & _SLOT_COLUMN) << _SLOT_BITS | column & _SLOT_COLUMN] = (
            first >> _INDEX_BITS
        )
        grid.use_tiles((first >> _INDEX_BITS) + 1)
        seen += _fill_tile(grid.cells, first, letters)
    grid.tiles[WEST], grid.tiles[SOUTH] = max(0, west - _RIM_SLOTS), max(0, south - _RIM_SLOTS)
    grid.count(seen, 0)
    adopt(mapper, points)


def adopt(mapper: "MatchingMapper", points: "Iterable[tuple[int, int, int]]") -> None:
    """The rest of `draw`, for a grid that has been filled in some other way."""
    surfels = mapper.slam.map
    table, end = surfels.table, surfel_map.ROW
    for x_mm, y_mm, facing in points:
        if end >= len(table):
            raise ValueError("it has too much wall")
        table[end], table[end + surfel_map.Y] = x_mm + START_MM, y_mm + START_MM
        table[end + surfel_map.FACING] = _SURE_HITS * surfel_map.HIT + facing % surfel_map.HIT
        end += surfel_map.ROW
    surfels.adopt(end)
    mapper.keep_frame()
    mapper.lose()


@micropython.viper
def _fill_tile(cells: ptr16, first: int, letters: ptr8) -> int:
    """Write the tile whose cells start at `first`. Returns how many of its quarters are seen."""
    seen = 0
    for at in range(_TILE_CELLS):
        quarters = letters[at] - _CAPITAL_A & _QUARTERS
        cells[first + at] = quarters << _SEEN_SHIFT | (_OCCUPIED if letters[at] < _SMALL_A else 0)
        while quarters:
            seen += quarters & 1
            quarters >>= 1
    return seen
