"""Lets the grid roll along with a robot that roams more floor than it holds."""

from filters.native import micropython, ptr8, ptr16
from nav.grid import Grid


def forget_far_tile(grid: Grid, x_mm: int, y_mm: int) -> None:
    """Free the tile that is farthest from a point. No route may be in use."""
    last = grid.cells_used() // 64 - 1
    _replace_farthest(grid.cells, grid.tiles, last, x_mm - 256 >> 9, y_mm - 256 >> 9)
    grid._tally[0] = last  # not a method of the grid, which every robot must hold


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
