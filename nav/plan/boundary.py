"""Finds where to start a lap in a room that has no straight wall to go by."""

from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import BLOCKED, EDGE, LAPPED, NO_GO, TRIED, Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_SLICE = const(3)  # tiles a tick
_NONE = const(1 << 29)


def nearest_edge(
    grid: Grid, x_mm: int, y_mm: int
) -> "Generator[None, None, tuple[int, int, int, int] | None]":
    """The nearest unswept cell beside a thing, and the direction of that thing."""
    best, least, work = None, _NONE, 0
    for row in range(8, 57):
        for slot in range(row * 64 + 8, row * 64 + 57):
            if grid.tiles[slot]:
                found = _nearest(grid.cells, grid.tiles, slot, x_mm, y_mm)
                if found < least:
                    best, least = slot, found
                work += 1
                if not work % _SLICE:
                    yield
    if best is None:
        return None
    way = least >> 6 & 3
    return (
        (best & 63) << 9 | (least & 7) << 6 | 32,
        best >> 6 << 9 | (least & 56) << 3 | 32,
        (1 - way) * 16384 if not way & 1 else 0,
        (2 - way) * 16384 if way & 1 else 0,
    )


@micropython.viper
def _nearest(cells: ptr16, tiles: ptr8, slot: int, x0: int, y0: int) -> int:
    """Of one tile: distance << 8 | quarter turns to the thing << 6 | cell."""
    spent = int(BLOCKED) | int(NO_GO) | int(EDGE) | int(TRIED) | int(LAPPED) | 15
    blocked = int(BLOCKED)
    least = _NONE
    for at in range(64):
        cell = cells[tiles[slot] << 6 | at]
        if cell & spent != 0 or cell & 0xF0 != 0xF0:
            continue
        x = (slot & 63) << 9 | (at & 7) << 6
        y = slot >> 6 << 9 | (at & 56) << 3
        for way in range(4):
            x1 = x if way & 1 else x + (1 - way) * 64
            y1 = y + (2 - way) * 64 if way & 1 else y
            cell = cells[tiles[y1 >> 3 & 4032 | x1 >> 9 & 63] << 6 | y1 >> 3 & 56 | x1 >> 6 & 7]
            if cell & (spent | 15) == blocked:
                score = ((x - x0) * (x - x0) + (y - y0) * (y - y0) >> 10) << 8 | way << 6 | at
                if score < least:
                    least = score
    return least
