"""Plans a way across a chart: the shared search, pulled taut."""

from filters.native import const
from nav.map.stored_map import Chart
from nav.plan.astar import Search

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    Point = tuple[int, int]

_MOST_OPEN = const(512)
_SEARCH_SLICE = const(290)  # cells a tick
_SLACK_MM = const(15)  # by which a straight line may pass nearer than the cells that it joins
_STRIDE = const(4)  # cells between tries of a longer line


class Course(Search):
    def __init__(self, chart: Chart) -> None:
        super().__init__(chart.grid, _MOST_OPEN)
        self._chart = chart
        self._work_mm = 0
        self.points: list[Point] = []  # from the start to the goal

    def plan(
        self, start: "Point", goal: "Point", clearance_mm: int
    ) -> "Generator[None, None, bool]":
        """Fill `points`, if there is a way that keeps this far from everything."""
        chart, need_mm = self._chart, clearance_mm - _SLACK_MM
        self.points = []
        if chart.is_clear(start[0], start[1], goal[0], goal[1], need_mm):
            self.points = [start, goal]
            return True
        yield from chart.block(clearance_mm)
        first = yield from self._way_out(start, need_mm)
        last = yield from self._way_out(goal, need_mm)
        if not (first and last):
            return False
        if not (yield from self.find(first[0], first[1], last[0], last[1], 0, _SEARCH_SLICE)):
            return False
        # Each line runs as far along the route as is clear.
        points, reached, stride = [start], (self.x_mm, self.y_mm, self.way), _STRIDE
        while True:
            x_mm, y_mm = points[-1]
            steps = 0
            while steps < stride and self.step():
                steps += 1
            if not steps:
                break
            if chart.is_clear(x_mm, y_mm, self.x_mm, self.y_mm, need_mm):
                reached = self.x_mm, self.y_mm, self.way
            elif stride > 1:
                self.x_mm, self.y_mm, self.way = reached
                stride = 1
            else:
                points.append(reached[:2])
                reached, stride = (self.x_mm, self.y_mm, self.way), _STRIDE
            self._work_mm += abs(self.x_mm - x_mm) + abs(self.y_mm - y_mm) + 300
            if self._work_mm > 16000:
                self._work_mm = 0
                yield
        if not chart.is_clear(x_mm, y_mm, goal[0], goal[1], need_mm):
            points.append(last)
        self.points = points + [goal]
        return True

    def _way_out(self, point: "Point", need_mm: int) -> "Generator[None, None, Point | None]":
        """An open cell in plain reach of a point that may be too near to something."""
        for ring in range(6):
            best, least = None, 1 << 20
            for dx in range(-ring, ring + 1):
                for dy in range(-ring, ring + 1, 1 if abs(dx) == ring else 2 * ring):
                    x, y = point[0] + 64 * dx & -64 | 32, point[1] + 64 * dy & -64 | 32
                    far = (x - point[0]) ** 2 + (y - point[1]) ** 2
                    if far < least and self.is_open(x, y):
                        if self._chart.is_clear(point[0], point[1], x, y, need_mm):
                            best, least = (x, y), far
            if best:
                return best
            yield
        return None
