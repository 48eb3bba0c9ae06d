"""Looks after the walls, a little each tick: they are born of points, grow, merge and make way."""

from control.fixed import TRIG_BITS, hypot
from filters.native import const
from nav.estimate.pose import FINE, Pose
from nav.map.grid import EDGE, NO_GO, SEEN, Grid
from nav.map.objects import Objects
from nav.map.obstacle_points import ROW as POINT_ROW
from nav.map.obstacle_points import ObstaclePoints, farthest
from nav.map.point_map import SPACING_MM, PointMap
from nav.map.walls import FIRST, HITS, LAST, MOST_WALLS, NORMAL_X, NORMAL_Y, ROW, SURE_MM
from nav.rangers.wall_landmarks import CROSSED_MM, WallLandmarks

_EDGE_ON_MM = const(80)  # from nearer to a line than this, either side of it may be the room
_PROBE_MM = const(64)  # in front of a new wall, from where an old one is looked for
_SAME_WALL_MM = const(100)
_NEAR_MM = const(900)  # a wall this near to the robot is tended first
_SKIPS = const(6)  # of far walls, in a tick
_RIVALS = const(4)  # tried for a merge, in a tick
_SHORTEST_MM = const(200)
_MARKED_MM = const(500)  # of a wall each way from the robot,
_UNDER_MM = const(50)  # and to each side of it, is marked as its EDGE
_GROWTH_MM = const(80)  # past a wall's end, points may be more of it
_DISOWNED_MM = const(270)  # and this much farther, an object behind its line is doubted
_CELL_CORNER_MM = const(46)  # a disc this wide always holds a cell's centre


class LandmarkManager:
    def __init__(
        self,
        pose: Pose,
        walls: WallLandmarks,
        grid: Grid,
        points: ObstaclePoints,
        objects: Objects,
        point_map: PointMap,
        half_width_mm: int,
    ) -> None:
        self._pose, self._walls, self._grid = pose, walls, grid
        self._points, self._objects, self._point_map = points, objects, point_map
        self._half_width_mm = half_width_mm
        self.reset()

    def reset(self) -> None:
        self._wall_turn = self._rival_turn = 0

    def grow(self, x_mm: int, y_mm: int) -> None:
        """Make a wall of the points, if this one lies in a row of them."""
        pose, walls, points = self._pose, self._walls, self._points
        normal = points.find_line(x_mm, y_mm)
        if normal is None:
            return
        nx, ny = normal
        middle_mm, half_mm = (
            points.span[0] + points.span[1] >> 1,
            points.span[1] - points.span[0] >> 1,
        )
        x_mm -= middle_mm * ny >> TRIG_BITS
        y_mm += middle_mm * nx >> TRIG_BITS
        height_mm = (pose.x_mm - x_mm) * nx + (pose.y_mm - y_mm) * ny >> TRIG_BITS
        if abs(height_mm) < _EDGE_ON_MM:
            return
        if height_mm < 0:
            nx, ny = -nx, -ny
        dx, dy = nx * _PROBE_MM >> TRIG_BITS, ny * _PROBE_MM >> TRIG_BITS
        walls.trace(x_mm + dx, y_mm + dy, -nx, -ny, _PROBE_MM)
        if walls.found[CROSSED_MM] < _SAME_WALL_MM:
            return  # it is known already
        if walls.end == MOST_WALLS * ROW:
            self.drop_wall()
        walls.add(x_mm, y_mm, nx, ny, half_mm)

    def tend(self) -> None:
        """Look after one wall, taking those near the robot in turn."""
        pose, walls = self._pose, self._walls
        table = walls.table
        for _ in range(min(_SKIPS, walls.end // ROW)):
            self._wall_turn = row = (self._wall_turn + ROW) % walls.end
            if 0 < walls.height(row, pose.x_mm, pose.y_mm) < _NEAR_MM * FINE:
                along_mm = walls.along_mm(row, pose.x_mm, pose.y_mm)
                if table[row + FIRST] - _NEAR_MM < along_mm < table[row + LAST] + _NEAR_MM:
                    break
        if not walls.end:
            return
        row = self._wall_turn
        if walls.length_mm(row) < _SHORTEST_MM:
            walls.remove(row)
            return
        walls.weigh_doubt(row)
        along_mm = walls.along_mm(row, pose.x_mm, pose.y_mm)
        # The floor under a wall is never seen, and must not hold the robot back.
        first_mm = max(table[row + FIRST], along_mm - _MARKED_MM)
        length_mm = min(table[row + LAST], along_mm + _MARKED_MM) - first_mm
        if length_mm > 0:
            x_mm, y_mm = walls.place(row, first_mm)
            nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
            self._grid.mark_line(x_mm, y_mm, -ny, nx, length_mm, _UNDER_MM, EDGE)
        if walls.length_mm(row) >= SURE_MM:
            self._absorb(row)
        for _ in range(_RIVALS):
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

    def drop_point(self, beyond_mm: int) -> None:
        """Put the farthest point away, if it is that far."""
        pose, points = self._pose, self._points
        row = farthest(points.table, points.end, POINT_ROW, pose.x_mm, pose.y_mm)
        x_mm, y_mm = points.table[row], points.table[row + 1]
        if points.end and (x_mm - pose.x_mm) ** 2 + (y_mm - pose.y_mm) ** 2 > beyond_mm * beyond_mm:
            points.remove(row)
            self._put_away(x_mm, y_mm)

    def _absorb(self, row: int) -> None:
        """What seemed to be points and objects may be more of this wall."""
        walls, points = self._walls, self._points
        table = walls.table
        middle_mm = table[row + FIRST] + table[row + LAST] >> 1
        x_mm, y_mm = walls.place(row, middle_mm)
        half_mm = (walls.length_mm(row) >> 1) + _GROWTH_MM
        points.absorb(x_mm, y_mm, table[row + NORMAL_X], table[row + NORMAL_Y], half_mm)
        self._objects.disown(
            x_mm, y_mm, table[row + NORMAL_X], table[row + NORMAL_Y], half_mm + _DISOWNED_MM
        )
        walls.stretch(row, middle_mm + points.span[0], middle_mm + points.span[1])

    def _put_away(self, x_mm: int, y_mm: int) -> None:
        if self._point_map.is_full():
            # What is dropped for want of room must be seen again before the robot nears it.
            x, y = self._point_map.remove_farthest(self._pose.x_mm, self._pose.y_mm)
            self._grid.mark(x, y, _CELL_CORNER_MM, 0, SEEN | EDGE)
            self._grid.mark(x, y, self._half_width_mm, NO_GO)
        self._point_map.add(x_mm, y_mm)
