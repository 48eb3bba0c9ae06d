"""Where a robot that feels its way has searched, what it met, and where to go next.

Obstacles and the robot's own track keep the grid's cells, which at half scale are 128 mm across
and span 200 m². `cell_mm` is only the width that a pass counts as searched, so a large one can hide
the hill for a round, but never a way to it.
"""

from control import fixed
from filters.native import const
from nav.map.grid import BLOCKED, EDGE, LAPPED, SEEN, TRIED, Grid
from nav.plan.astar import Search

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_ORIGIN = const(16384)  # the start, on the grid
_MARK_MM = const(100)  # of travel between marks
_TRACK_MM = const(110)  # either side of the path, for routes
_SAMPLE_MM = const(128)
_SAMPLES = const(24)
_CERTAIN = const(256)
_LOOKOUT_MM = const(500)
_MOST_LOOKOUTS = const(64)
_MOST_MET = const(120)
_CIRCLED_MM = const(450)  # over half of an arc, with some drift
_USUAL_CELL_MM = const(600)
_FINEST_MM = const(250)
_BROAD = const(4)  # samples of new floor in a row; a sliver between two passes hides no hill


class Visits:
    """On the grid, SEEN is the track, TRIED is searched, EDGE is near something solid,
    and LAPPED is beside something that the robot has gone round.
    """

    def __init__(self, radius_mm: int) -> None:
        self._radius_mm = radius_mm
        self._grid = Grid()
        self.search = Search(self._grid, 256)
        self.met: list[tuple[int, int]] = []
        self.lookouts: list[tuple[int, int]] = []  # on the track; each may have a view of new floor
        self.cell_mm = self._x_mm = self._y_mm = 0

    def reset(self, cell_mm: int = _USUAL_CELL_MM) -> None:
        self._grid.reset()
        self.met, self.lookouts = [], []
        self.cell_mm, self._x_mm = cell_mm, -_ORIGIN

    def look_closer(self) -> None:
        """A new round, which also forgets what drift or a false reading put on the map."""
        self.reset(max(self.cell_mm // 2, min(self.cell_mm, _FINEST_MM)))

    def is_full(self) -> bool:
        return self._grid.is_full()

    def pass_through(self, x_mm: int, y_mm: int) -> bool:
        """Whether the robot had moved far enough for a new mark."""
        if abs(x_mm - self._x_mm) + abs(y_mm - self._y_mm) < _MARK_MM:
            return False
        self._x_mm, self._y_mm = x_mm, y_mm
        self._mark(x_mm, y_mm, max(self.cell_mm // 2, _TRACK_MM), TRIED, 0)
        self._mark(x_mm, y_mm, _TRACK_MM, SEEN, 0)
        self._mark(x_mm, y_mm, 92, 0, BLOCKED)
        for x, y in self.lookouts:
            if abs(x - x_mm) + abs(y - y_mm) < _LOOKOUT_MM:
                return True
        self.lookouts = self.lookouts[1 - _MOST_LOOKOUTS :] + [(x_mm, y_mm)]
        return True

    def meet(self, x_mm: int, y_mm: int, toward_mdeg: int) -> None:
        """The robot, whose centre is here, cannot go on in that direction."""
        cos, sin, radius_mm = fixed.cos(toward_mdeg), fixed.sin(toward_mdeg), self._radius_mm
        x, y = x_mm + (radius_mm * cos >> 14), y_mm + (radius_mm * sin >> 14)
        self.met = self.met[1 - _MOST_MET :] + [(x, y)]
        self._mark(x, y, radius_mm + 20, BLOCKED, 0)
        for aside_mm in (-300, 0, 300):  # most things are wider than the place that was touched
            self._mark(x - (aside_mm * sin >> 14), y + (aside_mm * cos >> 14), 250, EDGE, 0)

    def circle(self, x_mm: int, y_mm: int) -> None:
        """The robot is here on its way round something."""
        self._mark(x_mm, y_mm, _CIRCLED_MM, LAPPED, 0)

    def was_circled(self, x_mm: int, y_mm: int) -> bool:
        return bool(self._grid.at(_on_grid(x_mm), _on_grid(y_mm)) & LAPPED)

    def forget(self, x_mm: int, y_mm: int, radius_mm: int) -> None:
        """Makes this floor as good as new to the search."""
        self._mark(x_mm, y_mm, radius_mm, 0, TRIED | EDGE | BLOCKED)

    def worth(self, x_mm: int, y_mm: int, mdeg: int, delay_mm: int) -> int:
        """New floor for each thousand of the way, if the robot drives off in that direction.

        `delay_mm` is the way that it could have driven in the time that it takes to set off.
        """
        at = self._grid.at
        dx, dy = fixed.cos(mdeg) * _SAMPLE_MM >> 15, fixed.sin(mdeg) * _SAMPLE_MM >> 15
        x, y = _on_grid(x_mm), _on_grid(y_mm)
        chance, way = _CERTAIN, delay_mm * _CERTAIN // _SAMPLE_MM  # of getting this far
        found = best = fresh = 0
        for _ in range(_SAMPLES):
            x += dx
            y += dy
            cell = at(x, y)
            if cell & BLOCKED:
                break
            way += chance
            if cell & EDGE and not cell & SEEN:
                chance >>= 2
            fresh = 0 if cell & TRIED else fresh + 1
            if fresh:
                chance -= chance >> 3
                found += chance * min(fresh, _BROAD) // _BROAD
                best = max(best, 1000 * found // way)
        return best

    def route(self, x_mm: int, y_mm: int, goal: "tuple[int, int]") -> "Generator[None, None, bool]":
        """Along the track. `next_stop` then follows it."""
        x, y = _on_grid(goal[0]), _on_grid(goal[1])
        return self.search.find(_on_grid(x_mm), _on_grid(y_mm), x, y, 99, 60)

    def next_stop(self) -> "tuple[int, int] | None":
        """Two cells further along the route, or None at its end."""
        search = self.search
        if not search.step():
            return None
        search.step()
        return 2 * (search.x_mm - _ORIGIN), 2 * (search.y_mm - _ORIGIN)

    def _mark(self, x_mm: int, y_mm: int, radius_mm: int, bits: int, clear: int) -> None:
        x, y, radius = _on_grid(x_mm), _on_grid(y_mm), radius_mm >> 1
        for tile_x in range(x - radius & -512, x + radius + 1, 512):
            for tile_y in range(y - radius & -512, y + radius + 1, 512):
                self._grid.see(tile_x, tile_y, 0, 0, 0)  # sees nothing, but hands out the tile
        self._grid.mark(x, y, radius, bits, clear)


def _on_grid(mm: int) -> int:
    return (mm >> 1) + _ORIGIN
