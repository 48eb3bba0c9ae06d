"""One close lap, with whatever the robot meets kept on its left."""

from array import array

from control.fixed import atan2, hypot, wrap
from control.limits import AT_X, AT_Y, ENCLOSED, OBJECT, ROOM, SOURCE, TOWARD_X, TOWARD_Y, WALL_END
from control.limits import ROW as LIMIT_ROW
from control.moves import rotate
from filters.native import const
from fsm.rover import Rover
from fsm.travel import Progress
from nav.estimate.pose import FINE
from nav.map.grid import LAPPED, TRIED
from nav.map.walls import FIRST, LAPPED_MM, LAST, NORMAL_X, NORMAL_Y, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

# What a step finds.
WALL = "wall"
THING = "object"
CORNER = "corner"
CLOSED = "closed"
STUCK = "stuck"

# The lap leaves crumbs, and is over when it meets them. They lie to the side that it follows, so
# that going in and out of a dead end leaves two trails.
CRUMB_ASIDE_MM = const(60)
_CRUMB_MM = const(55)
_CRUMBS_HELD = const(10)  # dropped this many cells late, well behind the robot

_WALL_STEP_MM = const(100)
_PROBE_MM = const(60)
_ROUGH_PROBE_MM = const(26)  # short, to reach into nooks
_CORNER_PROBE_MM = const(12)  # a pivot that starts sooner leaves the corner unswept
_TOE_MDEG = const(22000)
_CORNER_MDEG = const(20000)
_STUCK_TICKS = const(200)
_LEAST_GAP_MM = const(268)  # the narrowest that the body passes, square on and squeezing
_MOST_GAP_MM = const(420)  # a wider one is entered at any angle
_GAP_DEPTH_MM = const(280)  # the squeeze lasts this far


class Lap:
    def __init__(self, rover: Rover) -> None:
        self._rover = rover
        self._progress = Progress(rover)
        self._crumbs = array("H", range(2 * _CRUMBS_HELD))
        self.begin(16384, 0)

    def begin(self, toward_x: int, toward_y: int) -> None:
        """Start by driving this way until something is met."""
        pilot = self._rover.pilot
        self._toward_x, self._toward_y = toward_x, toward_y
        self._heading_mdeg = pilot.heading_mdeg
        self._x_mm, self._y_mm = pilot.x_mm, pilot.y_mm
        self._laid = self._row = self._backing_ticks = self._thing_ticks = 0
        self._rounding = False
        self._trend_x, self._trend_y = toward_y, -toward_x
        self._progress.reset()

    def stand_mm(self) -> int:
        """How far the robot's centre runs from a wall."""
        rover = self._rover
        gap_mm = rover.pilot.guard.wall_gap_mm + 2 * rover.map.roughness_mm
        return rover.chassis.width_mm // 2 + gap_mm

    def nearest_unlapped(self, first_lap: bool) -> "Generator[None, None, tuple[int, int]]":
        """Where to start the next lap: a wall's row and a place along it, or a row of -1."""
        pilot, walls = self._rover.pilot, self._rover.map.walls
        table = walls.table
        best, least_mm, row = (-1, 0), 1 << 20, 0
        while row < walls.end:  # the walls may change at each yield
            length_mm = walls.length_mm(row)
            if abs(length_mm - table[row + LAPPED_MM]) > _WALL_STEP_MM:
                along_mdeg = atan2(table[row + NORMAL_X], -table[row + NORMAL_Y])
                turn_mm = abs(wrap(along_mdeg - pilot.heading_mdeg)) // 300
                along_mm, streak, any_left = table[row + FIRST] + 10, 0, first_lap
                while row < walls.end and along_mm < table[row + LAST]:
                    streak = streak + 1 if self._is_unlapped(row, along_mm) else 0
                    # A later lap ends where the last began, so it must start at a stretch's start.
                    if streak == 3 or (streak > 3 and first_lap):
                        any_left = True
                        x_mm, y_mm = walls.place(row, along_mm - _WALL_STEP_MM)
                        way_mm = hypot(x_mm - pilot.x_mm, y_mm - pilot.y_mm) + turn_mm
                        if way_mm < least_mm:
                            best, least_mm = (row, along_mm - _WALL_STEP_MM), way_mm
                    along_mm += _WALL_STEP_MM
                    if along_mm % 600 < _WALL_STEP_MM:
                        yield
                if row < walls.end and not any_left:
                    table[row + LAPPED_MM] = length_mm
            row += ROW
        return best if best[0] < walls.end else (-1, 0)

    def step(self) -> str:
        """Drive for one tick, and say what is being followed."""
        pilot = self._rover.pilot
        if self._progress.idle_ticks() > _STUCK_TICKS:
            return self._end(STUCK)
        rough = self._rover.map.roughness_mm
        row = pilot.edge(self._toward_x, self._toward_y, _ROUGH_PROBE_MM if rough else _PROBE_MM, 1)
        if row >= 0 and not rough and self._is_corner_ahead(row):
            row = pilot.edge(self._toward_x, self._toward_y, _CORNER_PROBE_MM, 1)
        self._row = row
        if row >= 0:
            self._take_up(row)
            if pilot.limits.table[row + ROOM] < 25 and self._lay_crumb():
                return self._end(CLOSED)
        if rough:
            self._face_the_trend()
        else:
            self._face_the_way()
        # Turning on the move would swing wide of the corner.
        off_mdeg = abs(self._heading_mdeg - pilot.heading_mdeg)
        speed_mm_s = 0 if row == ENCLOSED else max(50, (175 if rough else 330) - off_mdeg // 110)
        pilot.follow_edge(speed_mm_s, self._heading_mdeg)
        return CORNER if off_mdeg > _CORNER_MDEG else THING if self._thing_ticks > 4 else WALL

    def escape(self, way_mm: int) -> "Generator[None, None, bool]":
        """Follow the edge this far, even over an old trail. It passes gaps that no route does."""
        pilot = self._rover.pilot
        self.begin(-pilot.sin, pilot.cos)
        table = pilot.limits.table
        edge_x = edge_y = gap_x = gap_y = tries = 0
        found = WALL
        while found != STUCK and self._laid * 50 < way_mm + 500 * pilot.squeezing:
            found = self.step()
            pilot.squeezing = hypot(pilot.x_mm - gap_x, pilot.y_mm - gap_y) < _GAP_DEPTH_MM
            tries *= pilot.squeezing
            if self._row >= 0:
                x, y = table[self._row + AT_X], table[self._row + AT_Y]
                dx = pilot.x_mm + (x * pilot.cos - y * pilot.sin >> 14) - edge_x
                dy = pilot.y_mm + (x * pilot.sin + y * pilot.cos >> 14) - edge_y
                gap_mm = hypot(dx, dy)
                if _LEAST_GAP_MM < gap_mm < _MOST_GAP_MM and tries < 3:
                    # The edge has leapt a gap that the body would fit if it were not askew.
                    gap_x, gap_y, tries = pilot.x_mm, pilot.y_mm, tries + 1
                    self._toward_x, self._toward_y = (-dx << 14) // gap_mm, (-dy << 14) // gap_mm
                    self._trend_x, self._trend_y = self._toward_y, -self._toward_x
                    yield
                    yield from rotate(pilot, wrap(atan2(dx, -dy) - pilot.heading_mdeg), None, 1600)
                else:
                    edge_x, edge_y = edge_x + dx, edge_y + dy
            yield
        pilot.squeezing = False
        return found != STUCK

    def _is_corner_ahead(self, row: int) -> bool:
        pilot = self._rover.pilot
        table = pilot.limits.table
        return (
            table[row + SOURCE] >= 0
            and table[row + TOWARD_X] > 230
            and self._rounding
            and abs(self._heading_mdeg - pilot.heading_mdeg) < 5000
        )

    def _is_unlapped(self, row: int, along_mm: int) -> bool:
        known, stand_mm = self._rover.map, self.stand_mm()
        x_mm, y_mm = known.walls.place(row, along_mm, stand_mm - CRUMB_ASIDE_MM)
        nx, ny = known.walls.table[row + NORMAL_X], known.walls.table[row + NORMAL_Y]
        return (
            not known.grid.at(x_mm, y_mm) & (LAPPED | TRIED)
            # A wall that the robot has passed close to is left for the mopping up.
            and known.grid.at(x_mm + (40 * nx >> 14), y_mm + (40 * ny >> 14)) & 15 != 15
            and self._rover.planner.is_wanted(x_mm + (105 * nx >> 14), y_mm + (105 * ny >> 14))
        )

    def _take_up(self, row: int) -> None:
        pilot = self._rover.pilot
        table = pilot.limits.table
        x, y, source = table[row + TOWARD_X], table[row + TOWARD_Y], table[row + SOURCE]
        self._toward_x = x * pilot.cos - y * pilot.sin >> 8
        self._toward_y = x * pilot.sin + y * pilot.cos >> 8
        if source >= 0:
            along_mdeg = atan2(-self._toward_x, self._toward_y)
            self._heading_mdeg = pilot.heading_mdeg + wrap(along_mdeg - pilot.heading_mdeg)
            self._thing_ticks = 0
            self._rounding = True
        elif source == OBJECT:
            self._thing_ticks += 1
        if source < 0 and table[row + AT_X] < 0 and 35000 < pilot.bearing_mdeg < 100000:
            # Turn round the end of a wall, so that the left rangers see what lies behind it.
            if abs(self._heading_mdeg - pilot.heading_mdeg) < 5000:
                if (self._rounding and source == WALL_END) or self._is_past_a_wall():
                    self._heading_mdeg += 90000
                    self._rounding = False

    def _is_past_a_wall(self) -> bool:
        """Is the robot sliding across the end of a wall that runs the way it faces?"""
        pilot, walls = self._rover.pilot, self._rover.map.walls
        for row in range(0, walls.end, ROW):
            nx, ny = walls.table[row + NORMAL_X], walls.table[row + NORMAL_Y]
            if nx * pilot.sin - ny * pilot.cos >> 14 > 13000:
                past_mm = walls.along_mm(row, pilot.x_mm, pilot.y_mm) - walls.table[row + LAST]
                if (
                    0 < past_mm < 220
                    and abs(walls.height(row, pilot.x_mm, pilot.y_mm)) < 100 * FINE
                ):
                    return True
        return False

    def _face_the_way(self) -> None:
        """Things are passed without turning, unless that would mean backing up blind."""
        pilot = self._rover.pilot
        turning = abs(self._heading_mdeg - pilot.heading_mdeg) > _CORNER_MDEG
        if turning or pilot.gaze.can_see(pilot.bearing_mdeg):
            self._backing_ticks = 0
            return
        self._backing_ticks += 4 if pilot.blind_ticks else 1
        if self._backing_ticks > 8:
            self._heading_mdeg += 90000 if 0 < pilot.bearing_mdeg < 170000 else -90000

    def _face_the_trend(self) -> None:
        """Along a ragged edge, face the way that it has lately led."""
        pilot = self._rover.pilot
        way = pilot.limits.result
        self._trend_x += (way[0] * pilot.cos - way[1] * pilot.sin >> 8) - self._trend_x >> 5
        self._trend_y += (way[0] * pilot.sin + way[1] * pilot.cos >> 8) - self._trend_y >> 5
        toe_mdeg = _TOE_MDEG  # so that the rangers see round what is next, unless it is tight
        table = pilot.limits.table
        for row in range(0, pilot.limits.end, LIMIT_ROW):
            if (
                table[row + TOWARD_Y] < -100
                and table[row + ROOM] < 40
                and table[row + SOURCE] == OBJECT
            ):
                toe_mdeg = 0
        off_mdeg = wrap(atan2(self._trend_y, self._trend_x) + toe_mdeg - pilot.heading_mdeg)
        self._heading_mdeg = pilot.heading_mdeg + off_mdeg

    def _lay_crumb(self) -> bool:
        """True if the trail has met an old one."""
        pilot, grid, crumbs = self._rover.pilot, self._rover.map.grid, self._crumbs
        if abs(pilot.x_mm - self._x_mm) + abs(pilot.y_mm - self._y_mm) < 50:
            return False
        self._x_mm, self._y_mm = pilot.x_mm, pilot.y_mm
        at = self._laid % _CRUMBS_HELD * 2
        if self._laid >= _CRUMBS_HELD:
            grid.mark(crumbs[at], crumbs[at + 1], _CRUMB_MM, LAPPED)
        crumbs[at] = pilot.x_mm + (self._toward_x * CRUMB_ASIDE_MM >> 14)
        crumbs[at + 1] = pilot.y_mm + (self._toward_y * CRUMB_ASIDE_MM >> 14)
        self._laid += 1
        if self._rover.map.roughness_mm:  # what is left between here and the edge is out of reach
            x_mm, y_mm = pilot.x_mm + (self._toward_x // 96), pilot.y_mm + (self._toward_y // 96)
            grid.mark(x_mm, y_mm, 110, TRIED)
        return self._laid > 3 and grid.at(crumbs[at], crumbs[at + 1]) & LAPPED != 0

    def _end(self, outcome: str) -> str:
        grid, crumbs = self._rover.map.grid, self._crumbs
        for at in range(0, 2 * min(self._laid, _CRUMBS_HELD), 2):
            grid.mark(crumbs[at], crumbs[at + 1], _CRUMB_MM, LAPPED)
        return outcome
