"""Up a slope by its tilt, to the middle of its top, and down again."""

from control import fixed
from control.fixed import atan2, hypot
from control.touch import BUMPS, CLIFFS
from filters.native import const
from fsm import feel
from fsm.machine import MissionFault
from fsm.seek import TILT_MG, Seeker, side_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fsm.machine import Steps
    from fsm.touch_rover import Rover

_SLOPE_MM_S = const(200)
_EDGE_MM_S = const(160)  # it stops with its caster still on the top
_LEVEL_MG = const(65)
_LEAST_HEIGHT_MM = const(70)  # anything lower is no hill
_SIDESTEP_MM = const(220)
_MOST_SIDESTEPS = const(20)
_WIDEST_TOP_MM = const(3000)
_CENTRED_MM = const(130)
_RUN_OUT_MM = const(280)
# From the robot's centre, once it has stopped, to the edge that stopped it.
_TO_CLIFF_MM = const(175)
_TO_CREST_MM = const(-20)


class Climber(Seeker):
    def __init__(self, rover: "Rover") -> None:
        super().__init__(rover)
        self.top = (0, 0)
        self._crest = (0, 0, 0)  # x and y where it came onto the top, and the way up in mdeg
        self._side = self._sidesteps = 0

    def level(self) -> "Steps":
        """Learns what the accelerometer reads on the floor."""
        self.rover.pose.level_mg = yield from self._gravity_mg()
        yield from feel.rest(self.rover, 15)  # for the slope's filter to follow
        return "known"

    def confirm(self) -> "Steps":
        """Standing still, the accelerometer feels nothing but gravity."""
        pose = self.rover.pose
        yield from feel.rest(self.rover, 15)
        forward_mg, left_mg = yield from self._gravity_mg()
        if hypot(forward_mg - pose.level_mg[0], left_mg - pose.level_mg[1]) > TILT_MG:
            pose.call_this_the_floor()
            return "slope"
        return "flat"

    def climb(self) -> "Steps":
        pose, slope = self.rover.pose, self.rover.pose.slope
        self._mdeg = atan2(slope.y_mg, slope.x_mg)
        yield from self._follow(0, lambda _: not slope.exceeds(_LEVEL_MG))
        if pose.height_mm < _LEAST_HEIGHT_MM:
            return "lost"
        self._crest = pose.x_mm, pose.y_mm, self._mdeg
        return "level"

    def summit(self) -> "Steps":
        """Goes to the middle of one line across the top, then of the next, square to it."""
        rover, pose = self.rover, self.rover.pose
        mdeg = self._crest[2]
        for line in range(5):
            x_mm, y_mm = pose.x_mm, pose.y_mm
            ahead_mm = yield from self._edge(x_mm, y_mm, mdeg)
            behind_mm = 60  # it has only just come over the crest
            if line:
                behind_mm = yield from self._edge(x_mm, y_mm, mdeg + 180_000)
            shift_mm = (ahead_mm - behind_mm) // 2
            x_mm += shift_mm * fixed.cos(mdeg) >> 14
            y_mm += shift_mm * fixed.sin(mdeg) >> 14
            dx, dy = x_mm - rover.x_mm, y_mm - rover.y_mm
            yield from feel.go(rover, atan2(dy, dx), hypot(dx, dy), _SLOPE_MM_S)
            yield from feel.rest(rover, 10)
            if line and abs(shift_mm) < _CENTRED_MM:
                break
            mdeg += 90_000
        self.top = pose.x_mm, pose.y_mm
        return "centred"

    def descend(self) -> "Steps":
        """By the way that it came up."""
        rover, pose = self.rover, self.rover.pose
        x_mm, y_mm, up_mdeg = self._crest
        self._mdeg = atan2(
            y_mm - (fixed.sin(up_mdeg) >> 5) - pose.y_mm,
            x_mm - (fixed.cos(up_mdeg) >> 5) - pose.x_mm,
        )
        below_mm, level_um = pose.height_mm - _LEAST_HEIGHT_MM // 2, 0

        def is_down(touch: int) -> bool:
            """A ridge between two slopes can feel level for a moment, so one reading won't do."""
            nonlocal level_um
            if pose.height_mm > below_mm or pose.slope.exceeds(_LEVEL_MG):
                level_um = 0
                return False
            level_um += rover.senses.travel_um
            return level_um > _RUN_OUT_MM * (400 if touch & BUMPS else 1000)

        yield from self._follow(180_000, is_down)
        return "down"

    def _follow(
        self, from_uphill_mdeg: int, arrived: "Callable[[int], bool]"
    ) -> "Generator[None, None, None]":
        """Straight up or down, and round what is in the way. `arrived` is told what was touched."""
        rover, slope = self.rover, self.rover.pose.slope
        self._side = self._sidesteps = 0

        def aim() -> "int | None":
            if slope.exceeds(TILT_MG):
                wanted_mdeg = atan2(slope.y_mg, slope.x_mg) + from_uphill_mdeg
                self._mdeg += fixed.wrap(wanted_mdeg - self._mdeg) >> 4
            return None if arrived(0) else self._mdeg

        while True:
            yield from feel.face(rover, self._mdeg)
            touch = yield from feel.advance(rover, aim, _SLOPE_MM_S)
            if not touch or arrived(touch):
                return
            yield from self._sidestep(touch)

    def _sidestep(self, touch: int) -> "Generator[None, None, None]":
        """It keeps to one side until that is barred, or it would swing between post and edge."""
        self._sidesteps += 1
        if self._sidesteps > _MOST_SIDESTEPS:
            raise MissionFault("slope_barred", "there is no way past what is on the slope")
        if touch & CLIFFS or not self._side:
            self._side = -side_of(touch) or self._side or 1
        for _ in range(2):
            mdeg = self._mdeg + self._side * (90_000 if touch & BUMPS else 75_000)
            if not (yield from feel.go(self.rover, mdeg, _SIDESTEP_MM, _EDGE_MM_S)):
                return
            self._side = -self._side

    def _edge(self, x_mm: int, y_mm: int, mdeg: int) -> "Generator[None, None, int]":
        """Drives to where the top ends, and returns how far that is beyond (x, y)."""
        rover, pose = self.rover, self.rover.pose
        cos, sin = fixed.cos(mdeg), fixed.sin(mdeg)

        def along_mm() -> int:
            return (pose.x_mm - x_mm) * cos + (pose.y_mm - y_mm) * sin >> 14

        def aim() -> "int | None":
            falling = pose.slope.x_mg * cos + pose.slope.y_mg * sin >> 14 < -_LEVEL_MG
            return None if falling or along_mm() > _WIDEST_TOP_MM else mdeg

        yield from feel.face(rover, mdeg)
        touch = yield from feel.advance(rover, aim, _EDGE_MM_S)
        return along_mm() + (_TO_CLIFF_MM if touch else _TO_CREST_MM)

    def _gravity_mg(self) -> "Generator[None, None, list[int]]":
        senses, forward_mg, left_mg = self.rover.senses, 0, 0
        for _ in range(8):
            yield
            forward_mg += senses.forward_mg
            left_mg += senses.left_mg
        return [forward_mg >> 3, left_mg >> 3]
