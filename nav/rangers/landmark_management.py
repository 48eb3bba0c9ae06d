"""Looks after the walls, a little each tick: they are born of dots, grow, merge, and make way."""

from control.fixed import hypot
from nav.estimate.pose import FINE
from nav.map.grid import EDGE, NO_GO, SEEN
from nav.map.obstacle_points import farthest
from nav.map.point_map import SPACING_MM
from nav.map.walls import (
    CROSSED_MM,
    FIRST,
    HITS,
    LAST,
    MOST_WALLS,
    NORMAL_X,
    NORMAL_Y,
    ROW,
    SURE_MM,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper


class Upkeep:
    def __init__(self, mapper: "Mapper", half_width_mm: int) -> None:
        self._pose, self._walls, self._grid = mapper.pose, mapper.walls, mapper.grid
        self._dots, self._objects = mapper.dots, mapper.objects
        self._outline = mapper.outline
        self._half_width_mm = half_width_mm
        self.reset()

    def reset(self) -> None:
        self._wall_turn = self._rival_turn = 0

    def grow(self, x_mm: int, y_mm: int) -> None:
        """Make a wall of the dots, if this one lies in a row of them."""
        pose, walls, dots = self._pose, self._walls, self._dots
        normal = dots.find_line(x_mm, y_mm)
        if normal is None:
            return
        nx, ny = normal
        middle_mm, half_mm = dots.span[0] + dots.span[1] >> 1, dots.span[1] - dots.span[0] >> 1
        x_mm -= middle_mm * ny >> 14
        y_mm += middle_mm * nx >> 14
        height_mm = (pose.x_mm - x_mm) * nx + (pose.y_mm - y_mm) * ny >> 14
        if abs(height_mm) < 80:
            return  # seen edge on, so either side may be the room
        if height_mm < 0:
            nx, ny = -nx, -ny
        walls.trace(x_mm + (nx >> 8), y_mm + (ny >> 8), -nx, -ny, 64)
        if walls.found[CROSSED_MM] < 100:
            return  # it is known already
        if walls.end == MOST_WALLS * ROW:
            self.drop_wall()
        walls.add(x_mm, y_mm, nx, ny, half_mm)

    def tend(self) -> None:
        """Look after one wall, taking those near the robot in turn."""
        pose, walls = self._pose, self._walls
        table = walls.table
        for _ in range(min(6, walls.end // ROW)):
            self._wall_turn = row = (self._wall_turn + ROW) % walls.end
            if 0 < walls.height(row, pose.x_mm, pose.y_mm) < 900 * FINE:
                along_mm = walls.along_mm(row, pose.x_mm, pose.y_mm)
                if table[row + FIRST] - 900 < along_mm < table[row + LAST] + 900:
                    break
        if not walls.end:
            return
        row = self._wall_turn
        if walls.length_mm(row) < 200:
            walls.remove(row)
            return
        walls.weigh_doubt(row)
        along_mm = walls.along_mm(row, pose.x_mm, pose.y_mm)
        # The floor under a wall is never seen, and must not hold the robot back.
        first_mm = max(table[row + FIRST], along_mm - 500)
        length_mm = min(table[row + LAST], along_mm + 500) - first_mm
        if length_mm > 0:
            x_mm, y_mm = walls.place(row, first_mm)
            nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
            self._grid.mark_line(x_mm, y_mm, -ny, nx, length_mm, 50, EDGE)
        if walls.length_mm(row) >= SURE_MM:
            self._absorb(row)
        for _ in range(4):
            self._rival_turn = rival = (self._rival_turn + ROW) % walls.end
            if rival != row:
                older = table[row + HITS] > table[rival + HITS]
                if walls.merge(row, rival) if older else walls.merge(rival, row):
                    return
        walls.mitre(row, rival)
        self._rival_turn += ROW * (pose.x_mm & 1)  # or some pairs would never meet

    def drop_wall(self) -> None:
        """Put the least useful wall away as points."""
        pose, walls = self._pose, self._walls
        worst = least = 1 << 28
        for row in walls.rows():
            x_mm, y_mm = walls.place(row, walls.table[row + FIRST] + walls.table[row + LAST] >> 1)
            worth = walls.length_mm(row) * 1000 // (1 + hypot(x_mm - pose.x_mm, y_mm - pose.y_mm))
            if worth < least:
                worst, least = row, worth
        first_mm, last_mm = walls.table[worst + FIRST], walls.table[worst + LAST]
        for along_mm in range(first_mm, last_mm + SPACING_MM // 2, SPACING_MM + 2):
            self._put_away(*walls.place(worst, along_mm))
        walls.remove(worst)

    def drop_dot(self, beyond_mm: int) -> None:
        """Put the farthest dot away, if it is that far."""
        pose, dots = self._pose, self._dots
        row = farthest(dots.table, dots.end, 3, pose.x_mm, pose.y_mm)
        x_mm, y_mm = dots.table[row], dots.table[row + 1]
        if dots.end and (x_mm - pose.x_mm) ** 2 + (y_mm - pose.y_mm) ** 2 > beyond_mm * beyond_mm:
            dots.remove(row)
            self._put_away(x_mm, y_mm)

    def _absorb(self, row: int) -> None:
        """What seemed to be dots and objects may be more of this wall."""
        walls, dots = self._walls, self._dots
        table = walls.table
        middle_mm = table[row + FIRST] + table[row + LAST] >> 1
        x_mm, y_mm = walls.place(row, middle_mm)
        half_mm = (walls.length_mm(row) >> 1) + 80
        dots.absorb(x_mm, y_mm, table[row + NORMAL_X], table[row + NORMAL_Y], half_mm)
        self._objects.disown(
            x_mm, y_mm, table[row + NORMAL_X], table[row + NORMAL_Y], half_mm + 270
        )
        walls.stretch(row, middle_mm + dots.span[0], middle_mm + dots.span[1])

    def _put_away(self, x_mm: int, y_mm: int) -> None:
        if self._outline.is_full():
            # What is dropped for want of room must be seen again before the robot nears it.
            x, y = self._outline.remove_farthest(self._pose.x_mm, self._pose.y_mm)
            self._grid.mark(x, y, 46, 0, SEEN | EDGE)
            self._grid.mark(x, y, self._half_width_mm, NO_GO)
        self._outline.add(x_mm, y_mm)
