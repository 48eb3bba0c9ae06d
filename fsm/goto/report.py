"""What `goto` tells the user, in the map's own frame."""

from control.fixed import ONE, TRIG_BITS
from filters.native import const
from fsm.reports import lines
from nav.map.stored_map import WALL_ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nav.estimate.localiser import Localiser
    from nav.plan.global_path import GlobalPath

_THING_MM = const(45)  # the radius given to whatever is not on the map
_PARTICLE_ROW = const(4)  # x, y, heading in 1/100 degree, and cost


class MapPose:
    """The likeliest pose, which means little until the robot is sure of it."""

    def __init__(self, localiser: "Localiser") -> None:
        self._localiser = localiser

    @property
    def x_mm(self) -> int:
        return self._localiser.x_mm - self._localiser.stored_map.shift[0]

    @property
    def y_mm(self) -> int:
        return self._localiser.y_mm - self._localiser.stored_map.shift[1]

    @property
    def heading_mdeg(self) -> int:
        return self._localiser.heading_mdeg


class Report:
    def __init__(self, localiser: "Localiser", path: "GlobalPath", goal: "tuple[int, int]") -> None:
        self._localiser, self._path, self._goal = localiser, path, goal

    def lines(self) -> "Iterator[str]":
        """One snapshot."""
        known, particles = self._localiser.stored_map, self._localiser.particles
        origin, walls, things = known.shift, known.walls, known.things
        yield lines.BEGIN
        for row in range(0, len(walls), WALL_ROW):
            x, y, mm = walls[row], walls[row + 1], walls[row + 4]
            dx, dy = (walls[row + 2] - ONE) * mm, (walls[row + 3] - ONE) * mm
            yield lines.wall(origin, x, y, x + (dx >> TRIG_BITS), y + (dy >> TRIG_BITS))
        for at in range(0, things[-1], 2):
            yield lines.disc(origin, things[at], things[at + 1], _THING_MM, 1)
        table, first, (dx, dy) = particles.table, 0, origin
        while first < particles.end:
            end = min(particles.end, first + _PARTICLE_ROW * lines.POINTS_A_LINE)
            yield "particles mm=" + ";".join(
                [
                    "%d,%d,%d" % (table[row] - dx, table[row + 1] - dy, table[row + 2] // 100)
                    for row in range(first, end, _PARTICLE_ROW)
                ]
            )
            first = end
        yield from lines.path("plan", origin, self._path.points)
        yield lines.place("goal", origin, *self._goal)
        yield lines.end(0) + " drawn=%d sure=%d" % (particles.drawn, particles.sure)
