"""Up a slope by its tilt, to the middle of its top, and down again."""

from control.fixed import HALF_TURN_MDEG, atan2, hypot, wrap
from control.touch import BUMPS, CLIFFS
from filters.native import const
from fsm.hill.guarded_moves import advance, back_off, face, go, go_to
from fsm.hill.ramp_entry import RETRY_MM, UPRIGHT_MG, Mounter
from fsm.hill.search import LEVEL_MG, TILT_MG, side_of
from fsm.hill.summit import EDGE_MM_S, LANDING, SLOPE_MM_S, find_middle
from fsm.machine import MissionFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fsm.machine import Steps
    from fsm.rover_types import TouchRover

_LEAST_HEIGHT_MM = const(40)  # above where it first felt the slope; anything lower is no hill
_ASTRIDE_MM = const(450)  # further from the entry, both wheels must be on the slope
_LONGEST_MM = const(3500)  # of a slope
_VEERED_MDEG = const(20_000)
_CIRCLED_MDEG = const(300_000)
_WORTH_A_TRY_MM = const(50)  # of a sidestep that was cut short
_OFF_POST_MM = const(50)  # backed first, or it would brush a post as it passes
_PAST_POST = 90_000, 220  # a sidestep's turn in mdeg, and its length in mm
_FROM_EDGE = 60_000, 130
_WIDER_MDEG = const(20_000)  # for the second try, on the other side
_WIDER_MM = const(80)
_MOST_SIDESTEPS = const(20)
_MOST_LANDINGS = const(4)
_LEVEL_MM = const(130)
_LANDING_MM = const(1500)
_RIDGE_MG = const(40)
_RIDGE_TURN_MDEG = const(60_000)  # to each side, to feel for one
_OFF_RIDGE_MM = const(100)
_STEERING_TICKS = const(16)  # the time constant by which its heading follows the tilt
_MOST_DOUBTS = const(2)  # of the floor, with no slope found since: that is the edge of a rug
_RUN_OUT_MM = const(200)


class Climber(Mounter):
    def __init__(self, rover: "TouchRover") -> None:
        super().__init__(rover)
        self.top = self._crest = (0, 0)
        self._up_mdeg = 0  # at the crest
        self._veered = False  # on the way up
        self._side = self._sidesteps = self._landings = self._drops = 0

    def climb(self) -> "Steps":
        pose, self._side, self._sidesteps = self.rover.map.pose, 0, 0
        self._mdeg = first_mdeg = atan2(pose.slope.y_mg, pose.slope.x_mg)

        def is_up() -> bool:
            """A pointed top has no level place, and the way up leads round it."""
            return not pose.slope.exceeds(LEVEL_MG) or abs(self._mdeg - first_mdeg) > _CIRCLED_MDEG

        while touch := (yield from self._follow(0, is_up)):
            if self._from_mm(self._entry) < _ASTRIDE_MM and self._may_approach():
                _, left_mg = yield from self._tilt_mg()
                if abs(left_mg) > UPRIGHT_MG:
                    self._look_aside(touch, left_mg)
                    return "astride"
            yield from self._sidestep(touch)
        if pose.height_mm < _LEAST_HEIGHT_MM:  # a step aside may have taken it off the slope
            return "tilted" if (yield from self._try_for_slope(self._mdeg, RETRY_MM)) else "lost"
        self._crest, self._up_mdeg = (pose.x_mm, pose.y_mm), self._mdeg
        self._veered = abs(self._mdeg - first_mdeg) > _VEERED_MDEG
        return "level"

    def summit(self) -> "Steps":
        self._drops = yield from find_middle(self.rover, self._up_mdeg, self._veered)
        if self._drops == LANDING and self._landings < _MOST_LANDINGS:
            self._landings += 1
            return "higher"
        self.top = self.rover.pilot.x_mm, self.rover.pilot.y_mm
        return "centred"

    def descend(self) -> "Steps":
        """From where it came up, since the slope may be narrower than the top."""
        rover, pose = self.rover, self.rover.map.pose
        top_mm = pose.height_mm
        yield from go_to(rover, self._crest[0], self._crest[1], EDGE_MM_S)
        far_mm = self._from_mm(self._entry)
        self._mdeg, self._side, self._sidesteps = self._up_mdeg + HALF_TURN_MDEG, 0, 0
        level_um = sloping_um = doubts = 0

        def is_below(height_mm: int) -> bool:
            return pose.height_mm < height_mm or self._from_mm(self._crest) > far_mm

        def seems_down() -> bool:
            """It has been level for a way: a long one, if this could be a landing."""
            nonlocal level_um, sloping_um, doubts
            if pose.slope.exceeds(TILT_MG):
                doubts = 0
            if pose.slope.exceeds(LEVEL_MG):
                level_um, sloping_um = 0, sloping_um + rover.senses.travel_um
            else:
                level_um += rover.senses.travel_um
            return level_um > 1000 * (_LEVEL_MM if is_below(top_mm // 3) else _LANDING_MM)

        while True:
            touch = yield from self._follow(HALF_TURN_MDEG, seems_down)
            # Wheels that spin at the foot of a slope seem to climb it, but leave no way down.
            never_up = not self._drops and sloping_um < 1000 * _LEVEL_MM
            # Stopped by a wall, it may stand on the edge of a rug, and never feel level.
            gentle = level_um or not pose.slope.exceeds(TILT_MG)
            on_floor = gentle and is_below(top_mm - _LEAST_HEIGHT_MM)
            on_floor = on_floor or never_up and self._sidesteps > _MOST_SIDESTEPS // 2
            if touch & CLIFFS or touch and not on_floor:
                yield from self._sidestep(touch)
            elif doubts < _MOST_DOUBTS and not (yield from self._is_level_all_round()):
                doubts += 1
            elif never_up:
                return "never_up"
            else:
                yield from go(rover, self._mdeg, _RUN_OUT_MM, SLOPE_MM_S)
                return "down"
            level_um = 0

    def _is_level_all_round(self) -> "Generator[None, None, bool]":
        """Straight down a ridge, the wheels stand as low as the caster, and it feels level."""
        rover = self.rover
        for turn_mdeg in (_RIDGE_TURN_MDEG, -2 * _RIDGE_TURN_MDEG):
            yield from face(rover, rover.pilot.heading_mdeg + turn_mdeg)
            forward_mg, left_mg = yield from self._tilt_mg()
            if hypot(forward_mg, left_mg) > _RIDGE_MG:
                yield from self._step(rover.pilot.heading_mdeg, _OFF_RIDGE_MM)
                return False
        return True

    def _from_mm(self, place: "tuple[int, int]") -> int:
        return hypot(self.rover.pilot.x_mm - place[0], self.rover.pilot.y_mm - place[1])

    def _follow(
        self, from_uphill_mdeg: int, arrived: "Callable[[], bool]"
    ) -> "Generator[None, None, int]":
        """Straight up or down, until it has arrived or something is in the way."""
        rover, slope = self.rover, self.rover.map.pose.slope
        start = rover.pilot.x_mm, rover.pilot.y_mm

        def aim() -> "int | None":
            if self._from_mm(start) > _LONGEST_MM:  # its wheels may be spinning
                rover.map.pose.blocked = BUMPS
                rover.map.pose.call_this_the_floor()
            if slope.exceeds(TILT_MG):
                wanted_mdeg = atan2(slope.y_mg, slope.x_mg) + from_uphill_mdeg
                self._mdeg += wrap(wanted_mdeg - self._mdeg) // _STEERING_TICKS
            return None if arrived() else self._mdeg

        yield from face(rover, self._mdeg)
        return (yield from advance(rover, aim, SLOPE_MM_S))

    def _sidestep(self, touch: int) -> "Generator[None, None, None]":
        """It keeps to one side until that is barred, or it would swing between post and edge."""
        if touch & CLIFFS or not self._side:
            self._side = -side_of(touch) or self._side or 1
        if touch & BUMPS:
            yield from back_off(self.rover, _OFF_POST_MM)
        turn_mdeg, mm = _PAST_POST if touch & BUMPS else _FROM_EDGE
        start = self.rover.pilot.x_mm, self.rover.pilot.y_mm
        if (yield from self._step(self._mdeg + self._side * turn_mdeg, mm)):
            self._side = -self._side
            if self._from_mm(start) < _WORTH_A_TRY_MM:
                yield from self._step(
                    self._mdeg + self._side * (turn_mdeg + _WIDER_MDEG), mm + _WIDER_MM
                )

    def _step(self, mdeg: int, mm: int) -> "Generator[None, None, int]":
        self._sidesteps += 1
        if self._sidesteps > _MOST_SIDESTEPS:
            raise MissionFault("slope_barred", "there is no way past what is on the slope")
        return (yield from go(self.rover, mdeg, mm, EDGE_MM_S))
