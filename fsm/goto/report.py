"""What `goto` tells the user, in the map's own frame."""

from filters.native import const
from nav.map.stored_map import WALL_ROW, Chart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nav.estimate.localiser import Guide
    from nav.plan.global_path import Course

_POINTS_A_LINE = const(6)


class MapPose:
    """The likeliest pose, which means little until the robot is sure of it."""

    def __init__(self, guide: "Guide") -> None:
        self._guide = guide

    @property
    def x_mm(self) -> int:
        return self._guide.x_mm - self._guide.chart.shift[0]

    @property
    def y_mm(self) -> int:
        return self._guide.y_mm - self._guide.chart.shift[1]

    @property
    def heading_mdeg(self) -> int:
        return self._guide.heading_mdeg


class Report:
    def __init__(self, guide: "Guide", course: "Course", goal: "tuple[int, int]") -> None:
        self._guide, self._course, self._goal = guide, course, goal

    def lines(self) -> "Iterator[str]":
        """One snapshot."""
        chart, particles = self._guide.chart, self._guide.particles
        dx, dy = chart.shift
        yield "map version=1"
        yield from _wall_lines(chart)
        for at in range(0, chart.things[-1], 2):
            x, y = chart.things[at] - dx, chart.things[at + 1] - dy
            yield f"object x_mm={x} y_mm={y} radius_mm=45 confirmed=1"
        table, row = particles.table, 0
        while row < particles.end:
            rows = range(row, min(particles.end, row + 4 * _POINTS_A_LINE), 4)
            yield "particles mm=" + ";".join(
                ["%d,%d,%d" % (table[r] - dx, table[r + 1] - dy, table[r + 2] // 100) for r in rows]
            )
            row += 4 * _POINTS_A_LINE
        points = self._course.points
        for at in range(0, len(points), _POINTS_A_LINE):
            some = points[at : at + _POINTS_A_LINE]
            yield "plan mm=" + ";".join(["%d,%d" % (x - dx, y - dy) for x, y in some])
        yield f"goal x_mm={self._goal[0] - dx} y_mm={self._goal[1] - dy}"
        yield f"mapped coverage_permille=0 drawn={particles.drawn} sure={int(particles.sure)}"


def _wall_lines(chart: Chart) -> "Iterator[str]":
    walls = chart.walls
    for row in range(0, len(walls), WALL_ROW):
        x, y, mm = walls[row] - chart.shift[0], walls[row + 1] - chart.shift[1], walls[row + 4]
        dx, dy = (walls[row + 2] - 16384) * mm >> 14, (walls[row + 3] - 16384) * mm >> 14
        yield "wall x0_mm=%d y0_mm=%d x1_mm=%d y1_mm=%d" % (x, y, x + dx, y + dy)
