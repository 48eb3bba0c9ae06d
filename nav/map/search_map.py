"""Where a robot that feels its way has searched, what it met, and where to go next.

Obstacles and the robot's own trail keep the grid's cells, which at half scale are 128 mm across
and span 200 m². `cell_mm` is only the width that a pass counts as searched, so a large one can hide
the hill for a round, but never a way to it.
"""

from control.fixed import TRIG_BITS, cos, sin
from filters.native import const
from nav.map.grid import BLOCKED, CIRCLED, DRIVEN, NEAR_SOLID, SEARCHED, Grid
from nav.plan.astar import AStar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_ORIGIN = const(16384)  # the start, on the grid
_MARK_MM = const(100)  # of travel between marks
_TRAIL_MM = const(110)  # either side of the path, for routes
_SAMPLE_MM = const(128)
_SAMPLES = const(24)
_CERTAIN = const(256)
_LOOKOUT_MM = const(500)
_MOST_LOOKOUTS = const(64)
_MOST_CONTACTS = const(120)
_CIRCLED_MM = const(450)  # over half of an arc, with some drift
USUAL_CELL_MM = const(600)
_FINEST_MM = const(250)
_BROAD = const(4)  # samples of new floor in a row; a sliver between two passes hides no hill
_STOOD_MM = const(92)  # round its centre: nothing is there, whatever was touched before
_GAP_MM = const(20)
_WIDER_MM = const(300)  # each way: most things are wider than the place that was touched
_NEAR_SOLID_MM = const(250)
_TILE_MM = const(512)
_MOST_OPEN = const(256)
_SEARCH_SLICE = const(60)  # cells a tick
_BESIDE = const(99)  # a route may end at any cell beside the robot's


class SearchMap:
    """Its layers on the grid are DRIVEN, SEARCHED, NEAR_SOLID, CIRCLED and BLOCKED."""

    def __init__(self, radius_mm: int) -> None:
        self._radius_mm = radius_mm
        self._grid = Grid()
        self.search = AStar(self._grid, _MOST_OPEN)
        self.contacts: list[tuple[int, int]] = []
        self.lookouts: list[tuple[int, int]] = []  # on the trail; each may have a view of new floor
        self.cell_mm = self._x_mm = self._y_mm = 0

    def reset(self, cell_mm: int = USUAL_CELL_MM) -> None:
        self._grid.reset()
        self.contacts, self.lookouts = [], []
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
        self._mark(x_mm, y_mm, max(self.cell_mm // 2, _TRAIL_MM), SEARCHED, 0)
        self._mark(x_mm, y_mm, _TRAIL_MM, DRIVEN, 0)
        self._mark(x_mm, y_mm, _STOOD_MM, 0, BLOCKED)
        for x, y in self.lookouts:
            if abs(x - x_mm) + abs(y - y_mm) < _LOOKOUT_MM:
                return True
        self.lookouts = self.lookouts[1 - _MOST_LOOKOUTS :] + [(x_mm, y_mm)]
        return True

    def meet(self, x_mm: int, y_mm: int, toward_mdeg: int) -> None:
        """The robot, whose centre is here, cannot go on in that direction."""
        c, s, radius_mm = cos(toward_mdeg), sin(toward_mdeg), self._radius_mm
        x, y = x_mm + (radius_mm * c >> TRIG_BITS), y_mm + (radius_mm * s >> TRIG_BITS)
        self.contacts = self.contacts[1 - _MOST_CONTACTS :] + [(x, y)]
        self._mark(x, y, radius_mm + _GAP_MM, BLOCKED, 0)
        for aside_mm in (-_WIDER_MM, 0, _WIDER_MM):
            dx, dy = aside_mm * s >> TRIG_BITS, aside_mm * c >> TRIG_BITS
            self._mark(x - dx, y + dy, _NEAR_SOLID_MM, NEAR_SOLID, 0)

    def circle(self, x_mm: int, y_mm: int) -> None:
        """The robot is here on its way round something."""
        self._mark(x_mm, y_mm, _CIRCLED_MM, CIRCLED, 0)

    def was_circled(self, x_mm: int, y_mm: int) -> bool:
        return bool(self._grid.at(_on_grid(x_mm), _on_grid(y_mm)) & CIRCLED)

    def forget(self, x_mm: int, y_mm: int, radius_mm: int) -> None:
        """Makes this floor as good as new to the search."""
        self._mark(x_mm, y_mm, radius_mm, 0, SEARCHED | NEAR_SOLID | BLOCKED)

    def worth(self, x_mm: int, y_mm: int, mdeg: int, delay_mm: int) -> int:
        """New floor for each thousand of the way, if the robot drives off in that direction.

        `delay_mm` is the way that it could have driven in the time that it takes to set off.
        """
        at = self._grid.at
        dx, dy = cos(mdeg) * _SAMPLE_MM >> TRIG_BITS + 1, sin(mdeg) * _SAMPLE_MM >> TRIG_BITS + 1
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
            if cell & NEAR_SOLID and not cell & DRIVEN:
                chance //= 4
            fresh = 0 if cell & SEARCHED else fresh + 1
            if fresh:
                chance -= chance // 8
                found += chance * min(fresh, _BROAD) // _BROAD
                best = max(best, 1000 * found // way)
        return best

    def route(self, x_mm: int, y_mm: int, goal: "tuple[int, int]") -> "Generator[None, None, bool]":
        """Along the trail. `next_stop` then follows it."""
        x, y = _on_grid(goal[0]), _on_grid(goal[1])
        return self.search.find(_on_grid(x_mm), _on_grid(y_mm), x, y, _BESIDE, _SEARCH_SLICE)

    def next_stop(self) -> "tuple[int, int] | None":
        """Two cells further along the route, or None at its end."""
        search = self.search
        if not search.step():
            return None
        search.step()
        return 2 * (search.x_mm - _ORIGIN), 2 * (search.y_mm - _ORIGIN)

    def _mark(self, x_mm: int, y_mm: int, radius_mm: int, bits: int, clear: int) -> None:
        x, y, radius = _on_grid(x_mm), _on_grid(y_mm), radius_mm >> 1
        for tile_x in range(x - radius & -_TILE_MM, x + radius + 1, _TILE_MM):
            for tile_y in range(y - radius & -_TILE_MM, y + radius + 1, _TILE_MM):
                self._grid.see(tile_x, tile_y, 0, 0, 0)  # sees nothing, but hands out the tile
        self._grid.mark(x, y, radius, bits, clear)


def _on_grid(mm: int) -> int:
    return (mm >> 1) + _ORIGIN
