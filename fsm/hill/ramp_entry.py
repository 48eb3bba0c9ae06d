"""Gets both wheels squarely onto a slope that the search has run into."""

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, atan2, clamp, cos, hypot, sin
from control.touch import BUMPS, CLIFFS
from filters.native import const
from fsm.hill.circle import Circler
from fsm.hill.guarded_moves import back_off, face, go, pivot, rest
from fsm.hill.search import LEVEL_MG, TILT_MG, side_of
from fsm.hill.summit import EDGE_MM_S, SLOPE_MM_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.machine import Steps
    from fsm.rover_types import TouchRover

UPRIGHT_MG = const(25)  # of lean, at rest
RETRY_MM = const(600)
_GRAZING_MG = const(85)  # more lean than any rug gives
_STEEPEST_MG = const(300)  # more than 17 degrees is the caster on a ramp, and a wheel beside it
_SQUARE_MDEG = const(20_000)
_ASKEW_MDEG = const(72_000)  # from the way up; more may be one wheel on a ramp, the caster off it
_ASIDE_MDEG = const(70_000)
_ASIDE_MM = const(320)
_MOUNT_MM = const(110)
_TELLING_MM_S = const(130)  # a gentler stop is lost in the shaking
_MM_S_PER_G = const(1570)  # over the ticks of a reading
_FORGET_MM = const(700)
_MOST_APPROACHES = const(4)  # in a row; then it climbs from where it is
_IN_A_ROW_TICKS = const(1000)
_RUN_UP_UM = const(30_000)  # driven straight, and so there to back down
_DOWN_MM = const(700)  # the most that it backs down a slope
_CLEAR_MM = const(130)  # and then on, to be clear of it
_SQUARING_MS = const(900)
_STOPPING_TICKS = const(10)
_SETTLING_TICKS = const(15)  # for the body, and the slope's filter
_READING_TICKS = const(8)


class Mounter(Circler):
    def __init__(self, rover: "TouchRover") -> None:
        super().__init__(rover)
        self._entry = (0, 0)
        self._came_mdeg = self._off_mdeg = 0  # its heading at the entry; the high side, from that
        self._approaches = self._approached_tick = 0

    def level(self) -> "Steps":
        """Learns what the accelerometer reads on the floor."""
        self.rover.map.pose.level_mg = yield from self._gravity_mg()
        yield from rest(self.rover, _SETTLING_TICKS)
        return "known"

    def confirm(self) -> "Steps":
        """Standing still, the accelerometer feels nothing but gravity."""
        rover, pose = self.rover, self.rover.map.pose
        forward_mg, left_mg = yield from self._tilt_mg()
        self._came_mdeg = pose.heading_mdeg
        if rover.ticks - self._approached_tick > _IN_A_ROW_TICKS:
            self._approaches = 0
        if hypot(forward_mg, left_mg) <= TILT_MG:
            # On the corner of a ramp it leans, or rears up and loses sight of the floor beside it.
            self._look_aside(self._touch, left_mg)
            cornered = (self._touch & CLIFFS and side_of(self._touch)) or abs(left_mg) > _GRAZING_MG
            return "aside" if cornered and self._approaches < _MOST_APPROACHES else "flat"
        pose.call_this_the_floor()
        self._entry = pose.x_mm, pose.y_mm
        rover.map.search_map.forget(
            pose.x_mm, pose.y_mm, _FORGET_MM
        )  # if it loses the slope, it returns
        self._off_mdeg = atan2(left_mg, forward_mg)
        return "aside" if abs(self._off_mdeg) > _ASKEW_MDEG and self._may_approach() else "ahead"

    def mount(self) -> "Steps":
        """With both wheels on the slope, it stops leaning when it turns to face uphill."""
        rover = self.rover
        if self._approaches >= _MOST_APPROACHES:
            return "mounted"
        if abs(self._off_mdeg) > _SQUARE_MDEG:
            yield from face(rover, self._came_mdeg + self._off_mdeg)
        mdeg = rover.pilot.heading_mdeg
        touch = yield from go(rover, mdeg, _MOUNT_MM, EDGE_MM_S)
        touch = touch or (0 if (yield from self._feels_itself_stop()) else BUMPS)
        forward_mg, left_mg = yield from self._tilt_mg()
        off_mdeg, tilt_mg = atan2(left_mg, forward_mg), hypot(forward_mg, left_mg)
        if not touch and tilt_mg < LEVEL_MG:
            return "flat"
        if not touch and tilt_mg < _STEEPEST_MG:
            if abs(left_mg) > UPRIGHT_MG and abs(off_mdeg) < _ASKEW_MDEG:
                yield from pivot(rover, off_mdeg, None, _SQUARING_MS)
                _, left_mg = yield from self._tilt_mg()
                # A lean the other way is the far side of a ridge.
                if (left_mg if off_mdeg > 0 else -left_mg) <= UPRIGHT_MG:
                    return "mounted"
                yield from pivot(rover, mdeg - rover.pilot.heading_mdeg, None, _SQUARING_MS)
            elif abs(left_mg) <= UPRIGHT_MG:
                return "mounted"
        self._look_aside(touch, left_mg)
        return "astride"

    def approach(self) -> "Steps":
        """One wheel may be beside a ramp, where a turn would take the other over its edge.

        So it backs down to the floor, drives toward the high side, and comes at the slope again.
        """
        rover, slope = self.rover, self.rover.map.pose.slope
        self._approaches, self._approached_tick = self._approaches + 1, rover.ticks
        yield from back_off(rover, _DOWN_MM, lambda: not slope.exceeds(LEVEL_MG))
        yield from back_off(rover, _CLEAR_MM)
        yield from rest(rover, _STOPPING_TICKS)
        x_mm, y_mm, off_mdeg = (
            rover.pilot.x_mm,
            rover.pilot.y_mm,
            clamp(self._off_mdeg, -QUARTER_TURN_MDEG, QUARTER_TURN_MDEG),
        )
        for aside_mdeg in (self._came_mdeg + off_mdeg, self._came_mdeg - off_mdeg):
            dx = x_mm + (_ASIDE_MM * cos(aside_mdeg) >> TRIG_BITS) - rover.pilot.x_mm
            dy = y_mm + (_ASIDE_MM * sin(aside_mdeg) >> TRIG_BITS) - rover.pilot.y_mm
            if (yield from self._try_for_slope(atan2(dy, dx), hypot(dx, dy))):
                return "tilted"
            if (yield from self._try_for_slope(self._came_mdeg, RETRY_MM)):
                return "tilted"
            yield from back_off(rover, RETRY_MM)
        return "lost"

    def _try_for_slope(self, mdeg: int, mm: int) -> "Generator[None, None, bool]":
        rover, slope = self.rover, self.rover.map.pose.slope
        self._touch = yield from go(rover, mdeg, mm, SLOPE_MM_S, lambda: slope.exceeds(TILT_MG))
        return slope.exceeds(TILT_MG) or bool(self._touch & CLIFFS)

    def _look_aside(self, touch: int, left_mg: int) -> None:
        """The slope lies away from an edge, or else on the side that is higher."""
        side = -side_of(touch)
        if not (side and (touch & CLIFFS or abs(left_mg) <= UPRIGHT_MG)):
            side = 1 if left_mg > 0 else -1
        self._off_mdeg = side * _ASIDE_MDEG

    def _may_approach(self) -> bool:
        return self._approaches < _MOST_APPROACHES and self.rover.map.straight_um > _RUN_UP_UM

    def _feels_itself_stop(self) -> "Generator[None, None, bool]":
        """A body that is held while its wheels spin has no speed to lose."""
        mm_s = self.rover.map.pose.speed_mm_s
        self.rover.rest()
        stopping_mg, _ = yield from self._gravity_mg()
        yield from rest(self.rover, _SETTLING_TICKS - _READING_TICKS)
        resting_mg, _ = yield from self._gravity_mg()
        lost_mm_s = (resting_mg - stopping_mg) * _MM_S_PER_G // 1000
        return mm_s < _TELLING_MM_S or 3 * lost_mm_s > mm_s

    def _tilt_mg(self) -> "Generator[None, None, tuple[int, int]]":
        """The rise ahead and to the left, measured at rest."""
        yield from rest(self.rover, _SETTLING_TICKS)
        forward_mg, left_mg = yield from self._gravity_mg()
        level_mg = self.rover.map.pose.level_mg
        return forward_mg - level_mg[0], left_mg - level_mg[1]

    def _gravity_mg(self) -> "Generator[None, None, list[int]]":
        senses, forward_mg, left_mg = self.rover.senses, 0, 0
        for _ in range(_READING_TICKS):
            yield
            forward_mg += senses.forward_mg
            left_mg += senses.left_mg
        return [forward_mg // _READING_TICKS, left_mg // _READING_TICKS]
