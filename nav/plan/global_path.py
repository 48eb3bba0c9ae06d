"""Plans a way across a stored map: the shared search, pulled taut."""

from filters.native import const
from nav.map.stored_map import StoredMap
from nav.plan.astar import AStar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    Point = tuple[int, int]

_MOST_OPEN = const(512)
_SEARCH_SLICE = const(290)  # cells a tick
_SLACK_MM = const(15)  # by which a straight line may pass nearer than the cells that it joins
_STRIDE = const(4)  # cells between tries of a longer line
_TRY_MM = const(300)  # a try costs as much as this much more line
_SLICE_MM = const(11_000)  # of line tried in a tick
_CELL_MM = const(64)
_RINGS = const(6)  # of cells round an end, in which an open one is sought


class GlobalPath(AStar):
    def __init__(self, chart: StoredMap) -> None:
        super().__init__(chart.grid, _MOST_OPEN)
        self._map = chart
        self.points: list[Point] = []  # from the start to the goal

    def plan(
        self, start: "Point", goal: "Point", clearance_mm: int
    ) -> "Generator[None, None, bool]":
        """Fill `points`, if there is a way that keeps this far from everything."""
        known, need_mm = self._map, clearance_mm - _SLACK_MM
        self.points = []
        if known.is_clear(start[0], start[1], goal[0], goal[1], need_mm):
            self.points = [start, goal]
            return True
        yield from known.block(clearance_mm)
        first = yield from self._way_out(start, need_mm)
        last = yield from self._way_out(goal, need_mm)
        if not (first and last):
            return False
        if not (yield from self.find(first[0], first[1], last[0], last[1], 0, _SEARCH_SLICE)):
            return False
        points = yield from self._pull_taut(start, need_mm)
        if not known.is_clear(points[-1][0], points[-1][1], goal[0], goal[1], need_mm):
            points.append(last)
        self.points = points + [goal]
        return True

    def _pull_taut(self, start: "Point", need_mm: int) -> "Generator[None, None, list[Point]]":
        """The corners of the route just found. Each line runs as far along it as is clear."""
        points, reached, stride, work_mm = [start], (self.x_mm, self.y_mm, self.way), _STRIDE, 0
        while True:
            x_mm, y_mm = points[-1]
            steps = 0
            while steps < stride and self.step():
                steps += 1
            if not steps:
                return points
            if self._map.is_clear(x_mm, y_mm, self.x_mm, self.y_mm, need_mm):
                reached = self.x_mm, self.y_mm, self.way
            elif stride > 1:
                self.x_mm, self.y_mm, self.way = reached
                stride = 1
            else:
                points.append(reached[:2])
                reached, stride = (self.x_mm, self.y_mm, self.way), _STRIDE
            work_mm += abs(self.x_mm - x_mm) + abs(self.y_mm - y_mm) + _TRY_MM
            if work_mm > _SLICE_MM:
                work_mm = 0
                yield

    def _way_out(self, point: "Point", need_mm: int) -> "Generator[None, None, Point | None]":
        """An open cell in plain reach of a point that may be too near to something."""
        x0, y0 = point
        for ring in range(_RINGS):
            best, least_mm2 = None, (2 * _RINGS * _CELL_MM) ** 2
            for dx in range(-ring, ring + 1):
                for dy in range(-ring, ring + 1, 1 if abs(dx) == ring else 2 * ring):
                    x, y = _cell_centre(x0 + _CELL_MM * dx), _cell_centre(y0 + _CELL_MM * dy)
                    far_mm2 = (x - x0) ** 2 + (y - y0) ** 2
                    if far_mm2 < least_mm2 and self.is_open(x, y):
                        if self._map.is_clear(x0, y0, x, y, need_mm):
                            best, least_mm2 = (x, y), far_mm2
            if best:
                return best
            yield
        return None


def _cell_centre(mm: int) -> int:
    return mm & -_CELL_MM | _CELL_MM // 2
