"""The lines of a snapshot of the map, whichever robot or mission sends it. See docs/serial.md.

A place is given on the grid, and `origin` is the grid's place of the user's origin.
"""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence

    Point = tuple[int, int]
    Zone = tuple[str, int, int, int, int, int, int]
    MoreLines = Callable[[], Iterator[str | None]] | None

BEGIN = "map version=1"
POINTS_A_LINE = const(6)
_POINTS = "%s mm=%d,%d;%d,%d;%d,%d;%d,%d;%d,%d;%d,%d"


def wall(origin: "Point", x0_mm: int, y0_mm: int, x1_mm: int, y1_mm: int) -> str:
    x, y = origin
    return "wall x0_mm=%d y0_mm=%d x1_mm=%d y1_mm=%d" % (x0_mm - x, y0_mm - y, x1_mm - x, y1_mm - y)


def place(word: str, origin: "Point", x_mm: int, y_mm: int) -> str:
    """A `corner`, a `goal` or the like."""
    return "%s x_mm=%d y_mm=%d" % (word, x_mm - origin[0], y_mm - origin[1])


def disc(origin: "Point", x_mm: int, y_mm: int, radius_mm: int, confirmed: int) -> str:
    return "%s radius_mm=%d confirmed=%d" % (
        place("object", origin, x_mm, y_mm),
        radius_mm,
        confirmed,
    )


def points(
    word: str, origin: "Point", table: "Sequence[int]", row: int, end: int, stride: int
) -> str:
    """One line of `dots` or of a `plan`: the next few rows of a table that begin with x and y."""
    count = min(POINTS_A_LINE, (end - row) // stride)
    fields: list[int | str] = [word] * (1 + 2 * count)
    for at in range(1, 2 * count, 2):
        fields[at], fields[at + 1] = table[row] - origin[0], table[row + 1] - origin[1]
        row += stride
    form = _POINTS if count == POINTS_A_LINE else _POINTS.rsplit(";", POINTS_A_LINE - count)[0]
    return form % tuple(fields)


def path(word: str, origin: "Point", places: "Sequence[Point]") -> "Iterator[str]":
    """All the lines for a list of points."""
    for first in range(0, len(places), POINTS_A_LINE):
        table = [mm for point in places[first : first + POINTS_A_LINE] for mm in point]
        yield points(word, origin, table, 0, len(table), 2)


def overlays(zones: "Iterable[Zone]", more: "MoreLines") -> "Iterator[str | None]":
    """The user's zones, and the mission's own lines."""
    for zone in zones:
        yield "zone kind=%s x0_mm=%d y0_mm=%d x1_mm=%d y1_mm=%d id=%d turn_mdeg=%d" % zone
    if more:
        yield from more()


def end(coverage_permille: int) -> str:
    return "mapped coverage_permille=%d" % coverage_permille
