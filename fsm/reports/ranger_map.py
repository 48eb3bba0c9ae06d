"""The map that the rangers make as lines of text, in mm from the start."""

from control.fixed import TRIG_BITS
from filters.native import const
from fsm.reports import lines
from nav.estimate.pose import START_MM
from nav.map import objects, obstacle_points, walls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from nav.rangers.mapper import Mapper

NEEDS = "mecanum", "no lidar"

_CORNER_REACH_MM = const(160)  # from the ends of two walls to where their lines cross
_LEAST_CORNER_SINE = const(4000)  # 14 degrees


def snapshot(
    known: "Mapper", zones: "Iterable[lines.Zone]", more: "lines.MoreLines"
) -> "Iterator[str | None]":
    start = START_MM, START_MM
    yield lines.BEGIN
    row = 0
    while row < known.walls.end:
        x0, y0 = known.walls.place(row, known.walls.table[row + walls.FIRST])
        x1, y1 = known.walls.place(row, known.walls.table[row + walls.LAST])
        corner = _corner_after(known.walls, row, x1, y1)
        yield lines.wall(start, x0, y0, x1, y1)
        yield corner and lines.place("corner", start, corner[0], corner[1])
        row += walls.ROW
    row, table = 0, known.objects.table
    while row < known.objects.end:
        if table[row + 2]:  # a free row has no size
            radius_mm, confirmed = table[row + objects.RADIUS], table[row + objects.CONFIRMED]
            yield lines.disc(start, table[row], table[row + 1], radius_mm, confirmed)
        row += objects.ROW
    for points, stride in ((known.dots, obstacle_points.ROW), (known.point_map, 2)):
        row = 0
        while row < points.end:
            yield lines.points("dots", start, points.table, row, points.end, stride)
            row += lines.POINTS_A_LINE * stride
    yield from lines.overlays(zones, more)
    yield lines.end(known.coverage_permille())


def _corner_after(known: walls.Walls, row: int, x_mm: int, y_mm: int) -> "tuple[int, int] | None":
    """Where the wall that ends at this point meets the next one."""
    table = known.table
    for other in range(0, known.end, walls.ROW):
        near = (
            abs(known.along_mm(other, x_mm, y_mm) - table[other + walls.FIRST]) < _CORNER_REACH_MM
        )
        if near and other != row:
            closing = (
                table[row + walls.NORMAL_Y] * table[other + walls.NORMAL_X]
                - table[row + walls.NORMAL_X] * table[other + walls.NORMAL_Y]
            ) >> TRIG_BITS
            if abs(closing) > _LEAST_CORNER_SINE:
                beyond_mm = (known.height(other, x_mm, y_mm) << 8) // closing
                if abs(beyond_mm) < _CORNER_REACH_MM:
                    return known.place(row, table[row + walls.LAST] + beyond_mm)
    return None
