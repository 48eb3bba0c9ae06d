"""Lets the grid roll along with a robot that roams more floor than it holds."""

from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

# The grid's tally. These are no methods of the grid, as every robot must hold those.
_USED = const(0)
_MOST = const(3)


def borrow(grid: Grid, words: int) -> "Any":
    """Spare tiles as a table of 16-bit words, until the grid's next reset. Borrow them early."""
    grid._tally[_MOST] -= words + 63 >> 6
    first = grid._tally[_MOST] << 6
    return memoryview(grid.cells)[first : first + words]


def kept(grid: Grid) -> "Any":
    """The cells that are not lent, for a kernel that writes to a borrowed table too."""
    return memoryview(grid.cells)[: grid._tally[_MOST] << 6]


def make_room(grid: Grid, tiles: int, x_mm: int, y_mm: int) -> "Iterator[None]":
    """Forget the tiles farthest from a point, until so many are free. It spoils any route."""
    tally = grid._tally
    for _ in range(tiles + tally[_USED] - tally[_MOST]):
        tally[_USED] -= 1
        _replace_farthest(grid.cells, grid.tiles, tally[_USED], x_mm - 256 >> 9, y_mm - 256 >> 9)
        yield


@micropython.viper
def _replace_farthest(cells: ptr16, tiles: ptr8, last: int, x0: int, y0: int) -> object:
    """The last tile moves into its place, so that those in use stay together."""
    most = -1
    farthest = 0
    last_slot = 0
    for slot in range(64 * 64):
        if tiles[slot]:
            dx = (slot & 63) - x0
            dy = (slot >> 6) - y0
            if dx * dx + dy * dy > most:
                most = dx * dx + dy * dy
                farthest = slot
            if tiles[slot] == last:
                last_slot = slot
    tile = tiles[farthest]
    for at in range(64):
        cells[tile << 6 | at] = cells[last << 6 | at]
    tiles[last_slot] = tile
    tiles[farthest] = 0
