"""Finds where the known floor ends: open cells that lie beside unknown ones."""

from array import array

from filters.native import micropython, ptr8, ptr16, ptr32
from nav.map.grid import BLOCKED, EDGE, NO_GO, SEEN, TRIED, Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator


def nearest(grid: Grid, x_mm: int, y_mm: int) -> "Generator[None, None, tuple[int, int] | None]":
    """Of those that are not TRIED. The planner's survey must be fresh."""
    best = array("i", (1 << 29, 0, 0))  # the squared distance, x and y
    slot = _search(grid.cells, grid.tiles, 0, x_mm, y_mm, best)
    while slot:
        yield
        slot = _search(grid.cells, grid.tiles, slot, x_mm, y_mm, best)
    return (best[1], best[2]) if best[1] else None


def is_frontier(grid: Grid, x_mm: int, y_mm: int) -> bool:
    for dx, dy in ((64, 0), (-64, 0), (0, 64), (0, -64)):
        if not grid.at(x_mm + dx, y_mm + dy) & (SEEN | EDGE):
            return True
    return False


@micropython.viper
def _search(cells: ptr16, tiles: ptr8, slot: int, x0: int, y0: int, best: ptr32) -> int:
    """A few tiles, from this slot. Returns the next, or 0."""
    known = int(SEEN) | int(EDGE)
    closed = int(BLOCKED) | int(NO_GO) | int(TRIED)
    work = 0
    while slot < 4096 and work < 16:
        first = tiles[slot] << 6
        if first:
            work += 1
            for index in range(64):
                cell = cells[first + index]
                if cell & known == 0 or cell & closed != 0:
                    continue
                here_x = (slot & 63) << 9 | (index & 7) << 6 | 32
                here_y = (slot >> 6) << 9 | (index >> 3) << 6 | 32
                square = (here_x - x0) * (here_x - x0) + (here_y - y0) * (here_y - y0)
                side = 4 if square < best[0] else 0
                while side:
                    side -= 1
                    x = here_x + (0 if side & 2 else (side & 1) * 128 - 64)
                    y = here_y + ((side & 1) * 128 - 64 if side & 2 else 0)
                    at = tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7
                    if cells[at] & known == 0:
                        best[0] = square
                        best[1] = here_x
                        best[2] = here_y
        slot += 1
    return slot & 4095
