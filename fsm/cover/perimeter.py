"""The perimeter pass: once round the room, close to whatever the robot meets.

That is kept on the side where the sensors measure it best. Each tick the pilot swings the
direction toward it until the way is free, and its PIDs pursue a point along that way.
"""

from control import limits
from control.fixed import ONE, QUARTER_TURN_MDEG, TRIG_BITS, atan2, wrap
from control.limits import AT_X, ENCLOSED, ROOM, SOURCE, TOWARD_X, TOWARD_Y, UNIT_BITS
from filters.native import const
from fsm import look
from fsm.cover.visited_marks import SPACING_MM, VisitedMarks
from fsm.progress import Progress
from fsm.rover import Rover
from nav.estimate.pose import FINE
from nav.map.walls import FIRST, LAST, NORMAL_X, NORMAL_Y, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.machine import Steps

# How a state ends.
WALL = "wall"
THING = "object"
CORNER = "corner"
ROUGH = "rough"  # the edge has no straight stretch to run along
CLOSED = "closed"
STUCK = "stuck"

_LARGE = const(0)  # the build sets it: see nav/map/grid.py

_PROBE_MM = const(60)
_CORNER_PROBE_MM = const(12)  # a pivot that starts sooner leaves the corner unswept
_CLOSE_MM = const(25)  # of room: near enough to what it follows to leave a mark
_STUCK_TICKS = const(200)
_LOST_MM = const(350)  # with nothing in the way
_THING_TICKS = const(4)  # of following a thing, before the wall counts as left
_SQUARE_MDEG = const(5000)
_CORNER_MDEG = const(20000)
_AHEAD = const(230)  # a limit within 26° of dead ahead; 256 is dead ahead
_STOPPING_MDEG = const(36000)  # this far off its heading, the robot only creeps
_CREEP_MM_S = const(50)

# Round the end of a wall: the bearings of travel toward the wall's side, and the wall itself.
_FIRST_ROUNDING_MDEG = const(35000)
_LAST_ROUNDING_MDEG = const(100000)
_ALONG = const(13000)  # within 37° of the heading
_IN_LINE_MM = const(100)
_BACKING_TICKS = const(8)  # blind, before the robot turns; each counts 4 if unseen floor holds it
_STRAIGHT_BACK_MDEG = const(170000)

# A ragged edge.
_ROUGH_MM = const(10)  # the walls' roughness, above which it is followed as one
_ROUGH_PROBE_MM = const(26)  # short, to reach into nooks
_ROUGH_PERCENT = const(72)  # of the cruising speed
_TREND_BITS = const(5)  # the trend follows the way with a lag of 32 ticks
_TOE_MDEG = const(22000)
_FAR_SIDE = const(100)  # a limit 23° or more to the far side,
_TIGHT_MM = const(40)  # with less room than this, makes a tight place


class Perimeter:
    def __init__(self, rover: Rover) -> None:
        self._rover, self._pilot = rover, rover.pilot
        self._progress = Progress(rover)
        self.marks = VisitedMarks(rover)
        self._side = rover.pilot.view.wall_side
        # A lidar has seen into a nook before the robot gets there, so it can go right in.
        self._probe_mm = _ROUGH_PROBE_MM if _LARGE else _PROBE_MM
        self.begin(ONE, 0)

    def begin(self, toward_x: int, toward_y: int) -> None:
        """Start by driving this way until something is met."""
        self._toward_x, self._toward_y = toward_x, toward_y
        self._heading_mdeg = self._pilot.heading_mdeg
        self._row = limits.FREE  # the limit that is being followed
        self._off_wall_ticks = 0
        self._x_mm, self._y_mm = self._pilot.x_mm, self._pilot.y_mm  # when last beside something
        self._by_wall = False  # it has followed a wall, and not yet turned round its end
        self.marks.begin()
        self._progress.reset()

    def stand_mm(self) -> int:
        """How far the robot's centre runs from a wall."""
        gap_mm = self._pilot.guard.wall_gap_mm + self._pilot.guard.skirting_mm
        return self._rover.chassis.width_mm // 2 + gap_mm

    def heading_along(self, toward_x: int, toward_y: int) -> int:
        """The heading that keeps a wall, which lies in this direction, on the robot's wall side."""
        return atan2(-toward_x * self._side, toward_y * self._side)

    def follow_wall(self) -> "Steps":
        """Run parallel to the wall, and right into the corner at its end."""
        pilot = self._pilot
        while True:
            self._feel(self._probe_mm)
            if self._is_corner_ahead():
                self._feel(_CORNER_PROBE_MM)
            if outcome := self._take_up():
                return outcome
            self._face_along_wall()
            self._drive(pilot.cruise_mm_s)
            yield
            if look.is_due(self._rover):
                yield from look.look(self._rover)
            if self._off_mdeg() > _CORNER_MDEG:
                return CORNER
            if self._off_wall_ticks > _THING_TICKS:
                return THING

    def avoid_object(self) -> "Steps":
        """Slide round a thing without turning, unless that would mean driving blind."""
        pilot, backing_ticks = self._pilot, 0
        while self._rover.map.roughness_mm <= _ROUGH_MM:
            self._feel(self._probe_mm)
            if outcome := self._take_up():
                return outcome
            self._drive(pilot.cruise_mm_s)
            yield
            if not self._off_wall_ticks:
                return WALL
            if self._is_rounding_a_wall():
                # Turn, so that the rangers on that side see what lies behind it.
                self._heading_mdeg += QUARTER_TURN_MDEG * self._side
                self._by_wall = False
                return CORNER
            blind = not pilot.view.can_see(pilot.bearing_mdeg)
            backing_ticks = backing_ticks + (4 if pilot.blind_ticks else 1) if blind else 0
            if backing_ticks > _BACKING_TICKS:
                way = 1 if 0 < pilot.bearing_mdeg * self._side < _STRAIGHT_BACK_MDEG else -1
                self._heading_mdeg += QUARTER_TURN_MDEG * way * self._side
                return CORNER
            if look.is_due(self._rover):
                yield from look.look(self._rover)
        return ROUGH

    def turn_corner(self) -> "Steps":
        """Pivot to the new heading, creeping on. Turning at speed would swing wide."""
        pilot = self._pilot
        while self._off_mdeg() > _CORNER_MDEG:
            self._feel(self._probe_mm)
            if outcome := self._take_up():
                return outcome
            self._face_along_wall()
            self._drive(pilot.cruise_mm_s)
            yield
        return THING if self._off_wall_ticks > _THING_TICKS else WALL

    def follow_edge(self) -> "Steps":
        """Follow a ragged edge, slowly, facing the way that it has lately led."""
        pilot, side = self._pilot, self._side
        way, table = pilot.limits.result, pilot.limits.table
        trend_x, trend_y = self._toward_y * side, -self._toward_x * side
        while self._rover.map.roughness_mm > _ROUGH_MM // 2:
            self._feel(_ROUGH_PROBE_MM)
            if outcome := self._take_up():
                return outcome
            trend_x += (
                way[0] * pilot.cos - way[1] * pilot.sin >> UNIT_BITS
            ) - trend_x >> _TREND_BITS
            trend_y += (
                way[0] * pilot.sin + way[1] * pilot.cos >> UNIT_BITS
            ) - trend_y >> _TREND_BITS
            toe_mdeg = _TOE_MDEG * side  # so that the rangers see round what is next
            for row in range(0, pilot.limits.end, limits.ROW):
                if table[row + TOWARD_Y] * side < -_FAR_SIDE and table[row + ROOM] < _TIGHT_MM:
                    toe_mdeg = 0
            self._face(atan2(trend_y, trend_x) + toe_mdeg)
            self._drive(pilot.cruise_mm_s * _ROUGH_PERCENT // 100)
            yield
            if look.is_due(self._rover):
                yield from look.look(self._rover)
        return THING

    def escape(self, way_mm: int) -> "Generator[None, None, None]":
        """Follow a ragged edge this far, even over an old trail. It passes where no route does."""
        pilot, outcome = self._pilot, CLOSED
        self.begin(-pilot.sin * self._side, pilot.cos * self._side)
        pilot.squeezing = True
        while outcome == CLOSED and self.marks.count * SPACING_MM < way_mm:
            outcome = yield from self.follow_edge()
            yield
        pilot.squeezing = False

    def _feel(self, probe_mm: int) -> None:
        """Find the free way that runs closest to what is being followed."""
        self._row = self._pilot.edge(self._toward_x, self._toward_y, probe_mm, self._side)

    def _take_up(self) -> "str | None":
        """Follow what `_feel` met from now on. Says how the pass ends, if it does."""
        pilot, table, row = self._pilot, self._pilot.limits.table, self._row
        outcome = STUCK if self._progress.idle_ticks() > _STUCK_TICKS else None
        if row >= 0 and table[row + SOURCE] != limits.UNSEEN:
            self._x_mm, self._y_mm = pilot.x_mm, pilot.y_mm
        elif abs(pilot.x_mm - self._x_mm) + abs(pilot.y_mm - self._y_mm) > _LOST_MM:
            if abs(pilot.bearing_mdeg) > _CORNER_MDEG:
                outcome = STUCK  # what it followed has gone, and it would cross the room blind
        if row >= 0:
            x, y = table[row + TOWARD_X], table[row + TOWARD_Y]
            self._toward_x = x * pilot.cos - y * pilot.sin >> UNIT_BITS
            self._toward_y = x * pilot.sin + y * pilot.cos >> UNIT_BITS
            on_wall = table[row + SOURCE] == limits.WALL
            self._off_wall_ticks = 0 if on_wall else self._off_wall_ticks + 1
            if table[row + ROOM] < _CLOSE_MM and self.marks.lay(self._toward_x, self._toward_y):
                outcome = CLOSED
        if outcome:
            self.marks.end()
        return outcome

    def _drive(self, speed_mm_s: int) -> None:
        """Along the free way, the slower the more that there is to turn."""
        speed_mm_s -= (
            self._pilot.cruise_mm_s * min(self._off_mdeg(), _STOPPING_MDEG) // _STOPPING_MDEG
        )
        speed_mm_s = 0 if self._row == ENCLOSED else max(_CREEP_MM_S, speed_mm_s)
        self._pilot.follow_edge(speed_mm_s, self._heading_mdeg)

    def _face(self, heading_mdeg: int) -> None:
        self._heading_mdeg = self._pilot.heading_mdeg + wrap(
            heading_mdeg - self._pilot.heading_mdeg
        )

    def _face_along_wall(self) -> None:
        if self._row >= 0 and not self._off_wall_ticks:
            self._face(self.heading_along(self._toward_x, self._toward_y))
            self._by_wall = True

    def _off_mdeg(self) -> int:
        return abs(self._heading_mdeg - self._pilot.heading_mdeg)

    def _is_corner_ahead(self) -> bool:
        table, row = self._pilot.limits.table, self._row
        if row < 0 or table[row + SOURCE] != limits.WALL or table[row + TOWARD_X] <= _AHEAD:
            return False
        return self._by_wall and self._off_mdeg() < _SQUARE_MDEG

    def _is_rounding_a_wall(self) -> bool:
        """Is the robot sliding across the end of a wall that runs the way it faces?"""
        pilot, side = self._pilot, self._side  # four at once would make a tuple, which is garbage
        table, row = pilot.limits.table, self._row
        if row < 0 or table[row + AT_X] >= 0 or self._off_mdeg() >= _SQUARE_MDEG:
            return False
        if not _FIRST_ROUNDING_MDEG < pilot.bearing_mdeg * side < _LAST_ROUNDING_MDEG:
            return False
        if self._by_wall and table[row + SOURCE] == limits.WALL_END:
            return True
        walls = self._rover.map.walls
        for row in range(0, walls.end, ROW):
            nx, ny = walls.table[row + NORMAL_X], walls.table[row + NORMAL_Y]
            if (nx * pilot.sin - ny * pilot.cos >> TRIG_BITS) * side > _ALONG:
                along_mm = walls.along_mm(row, pilot.x_mm, pilot.y_mm)
                past_mm = (along_mm - walls.table[row + (LAST if side > 0 else FIRST)]) * side
                in_line = abs(walls.height(row, pilot.x_mm, pilot.y_mm)) < _IN_LINE_MM * FINE
                if 0 < past_mm < self._rover.chassis.length_mm and in_line:
                    return True
        return False
