"""The map as lines of text, in mm from the start."""

from fsm.rover import Rover
from nav.estimate.pose import START_MM
from nav.map import objects, walls
from nav.map import obstacle_points as dots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_DOTS_A_LINE = 6
_DOTS_LINE = "dots mm=" + ";".join(["%d,%d"] * _DOTS_A_LINE)
_CORNER_REACH_MM = 160  # from the ends of two walls to where their lines cross


def map_lines(rover: Rover) -> "Generator[str | None, None, None]":
    """One snapshot. The map may change between lines; None is a tick's work with nothing to say."""
    if rover.reporter:
        yield from rover.reporter()
        return
    known = rover.map
    yield "map version=1"
    row = 0
    while row < known.walls.end:
        x0, y0 = known.walls.place(row, known.walls.table[row + walls.FIRST])
        x1, y1 = known.walls.place(row, known.walls.table[row + walls.LAST])
        corner = _corner_after(known.walls, row, x1, y1)
        x0, y0, x1, y1 = x0 - START_MM, y0 - START_MM, x1 - START_MM, y1 - START_MM
        yield f"wall x0_mm={x0} y0_mm={y0} x1_mm={x1} y1_mm={y1}"
        yield corner and f"corner x_mm={corner[0] - START_MM} y_mm={corner[1] - START_MM}"
        row += walls.ROW
    row, table = 0, known.objects.table
    while row < known.objects.end:
        if table[row + 2]:
            x, y, radius = (
                table[row] - START_MM,
                table[row + 1] - START_MM,
                table[row + objects.RADIUS],
            )
            confirmed = table[row + objects.CONFIRMED]
            yield f"object x_mm={x} y_mm={y} radius_mm={radius} confirmed={confirmed}"
        row += objects.ROW
    numbers = [0] * (2 * _DOTS_A_LINE)
    for points, stride in ((known.dots, dots.ROW), (known.outline, 2)):
        row = 0
        while row < points.end:
            count = min(_DOTS_A_LINE, (points.end - row) // stride)
            for at in range(2 * count):
                numbers[at] = points.table[row + (at >> 1) * stride + (at & 1)] - START_MM
            yield _DOTS_LINE[: 7 + 6 * count] % tuple(numbers[: 2 * count])
            row += _DOTS_A_LINE * stride
    zones = rover.pilot.guard.zones
    for kind, x0, y0, x1, y1 in zones.rects if zones else ():
        yield f"zone kind={kind} x0_mm={x0} y0_mm={y0} x1_mm={x1} y1_mm={y1}"
    yield f"mapped coverage_permille={rover.coverage_permille}"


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
            ) >> 14
            if abs(closing) > 4000:
                beyond_mm = (known.height(other, x_mm, y_mm) << 8) // closing
                if abs(beyond_mm) < _CORNER_REACH_MM:
                    return known.place(row, table[row + walls.LAST] + beyond_mm)
    return None
