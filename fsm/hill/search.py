"""The search for a slope: straight runs, each in the direction that promises most new floor."""

from control.fixed import TRIG_BITS, TURN_MDEG, atan2, hypot, wrap
from control.signals import TICK_MS
from control.touch import BUMP_LEFT, BUMP_RIGHT, CLIFFS, CLIFFS_LEFT, CLIFFS_RIGHT, NEAR
from filters.native import const
from fsm.hill.guarded_moves import advance, back_off, face, rest
from fsm.machine import MissionFault
from nav.map.search_map import USUAL_CELL_MM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fsm.machine import Steps
    from fsm.rover_types import TouchRover

TILT_MG = const(105)  # 6 degrees: a rug's edge gives less, and the gentlest hill 156
LEVEL_MG = const(65)
_FLAT_MG = const(45)
_REST_TICKS = const(2000)  # between stops for the gyro's bias
_RESTING_TICKS = const(60)
# A way's worth is the new floor in each thousand of it.
_WORTHWHILE = const(70)
_WORTH_A_TRIP = const(100)
_WORTH_A_TURN = const(40)  # more than a quarter over that of going on
_LOOKOUT_STEP_MDEG = const(30_000)
_AT_STOP_MM = const(160)
_BACKED_MM = const(32)  # from a contact, by the time that it is noted
_FLANK_MDEG = const(45_000)  # the bearing of what a sensor on one side feels
_OFF_CORNER_MM = const(150)
_HUGGING_MM = const(700)
_HUGGING_MDEG = const(110_000)  # from what it has just met
_RAYS_A_TICK = const(3)
_STOP_MM = const(500)  # what a stop costs, as a way
_MDEG_A_MM = const(400)  # what a turn costs
_GLANCES_MDEG = (90_000, -90_000, 50_000, -50_000)
_MOST_MARKS = const(70)  # in one run: 5 to 7 m
_STEADY_MARKS = const(4)  # at the start of a run, with no glance aside
_MOST_NEAR_MARKS = const(4)
_MOST_VAIN_TRIES = const(25)


def side_of(touch: int) -> int:
    """1 if what was felt is on the left, -1 on the right, and 0 ahead."""
    return bool(touch & (BUMP_LEFT | CLIFFS_LEFT)) - bool(touch & (BUMP_RIGHT | CLIFFS_RIGHT))


class Seeker:
    """The first of the mission's states. Circler, Mounter and Climber add the rest in turn."""

    def __init__(self, rover: "TouchRover") -> None:
        self.rover = rover
        rover.map.search_map.reset(int(rover.options.get("cell_mm", USUAL_CELL_MM)))
        self._step_mdeg = int(rover.options.get("angle_step_deg", 15)) * 1000
        self._last_tick = int(rover.options.get("give_up_s", 1200)) * 1000 // TICK_MS
        self._mdeg = self._rested_tick = self._vain_tries = self._marks = self._near_marks = 0
        self._all_marks = 0
        self._lately: list[tuple[int, int, int]] = []  # x, y and direction of the last bumps
        self._stop: tuple[int, int] | None = None
        self._run_is_spent = False
        self._touch = 0  # what ended the last run

    def choose(self) -> "Steps":
        rover, pose, search_map = self.rover, self.rover.map.pose, self.rover.map.search_map
        self._check_hope()
        if rover.ticks - self._rested_tick > _REST_TICKS:
            yield from rest(rover, _RESTING_TICKS)
            self._rested_tick = rover.ticks
        if search_map.is_full():
            search_map.reset(search_map.cell_mm)
        rover.rest()
        search_map.pass_through(pose.x_mm, pose.y_mm)
        worth, self._mdeg = yield from self._best_way(pose.x_mm, pose.y_mm, self._step_mdeg, 0)
        return "chosen" if worth >= _WORTHWHILE else "nothing"

    def drive(self) -> "Steps":
        self._run_is_spent, self._marks, self._near_marks = False, 0, 0
        yield from face(self.rover, self._mdeg)
        return (yield from self._advance(self._along_run))

    def relocate(self) -> "Steps":
        """Back along its own trail, to the nearest place with a view of new floor."""
        rover, pose, search_map = self.rover, self.rover.map.pose, self.rover.map.search_map
        search_map.lookouts.sort(key=lambda at: -abs(at[0] - pose.x_mm) - abs(at[1] - pose.y_mm))
        while search_map.lookouts:
            lookout = search_map.lookouts.pop()
            worth, _ = yield from self._best_way(
                lookout[0], lookout[1], _LOOKOUT_STEP_MDEG, _STOP_MM
            )
            if worth >= _WORTH_A_TRIP and (
                yield from search_map.route(pose.x_mm, pose.y_mm, lookout)
            ):
                self._stop = search_map.next_stop()
                return (yield from self._advance(self._along_route))
        search_map.look_closer()
        self._vain_tries += 1
        yield from rest(rover, 1)
        return "ended"

    def _advance(self, aim: "Callable[[], int | None]") -> "Steps":
        rover, pose = self.rover, self.rover.map.pose
        self._vain_tries += 1
        self._touch = touch = yield from advance(rover, aim, rover.pilot.top_mm_s)
        if pose.slope.exceeds(TILT_MG):
            return "tilted"
        if touch:
            x_mm = pose.x_mm + (_BACKED_MM * pose.cos >> TRIG_BITS)
            y_mm = pose.y_mm + (_BACKED_MM * pose.sin >> TRIG_BITS)
            self._meet(x_mm, y_mm, pose.heading_mdeg + _FLANK_MDEG * side_of(touch))
        if pose.slope.exceeds(_FLAT_MG):  # one wheel may be on the corner of a ramp
            yield from back_off(rover, _OFF_CORNER_MM, lambda: not pose.slope.exceeds(_FLAT_MG))
        return "tilted" if touch & CLIFFS else "ended"

    def _meet(self, x_mm: int, y_mm: int, mdeg: int) -> None:
        self._lately = self._lately[-1:] + [(x_mm, y_mm, mdeg)]
        self.rover.map.search_map.meet(x_mm, y_mm, mdeg)

    def _along_run(self) -> "int | None":
        """A run ends when there is no more to find ahead, or much more to one side."""
        rover, pose, search_map = self.rover, self.rover.map.pose, self.rover.map.search_map
        if self._has_moved_on():
            self._marks += 1
            x_mm, y_mm = pose.x_mm, pose.y_mm
            aside_mdeg = self._mdeg + _GLANCES_MDEG[self._marks & 3]
            ahead = search_map.worth(x_mm, y_mm, self._mdeg, _STOP_MM)
            glancing = self._marks > _STEADY_MARKS
            aside = search_map.worth(x_mm, y_mm, aside_mdeg, _STOP_MM) if glancing else 0
            self._run_is_spent = not ahead or aside > ahead + ahead // 4 + _WORTH_A_TURN
            self._near_marks = (
                self._near_marks + 1 if rover.senses.touch & NEAR & ~rover.map.stuck else 0
            )
            # It is following a wall, or its wheels may be spinning against one.
            if self._near_marks > _MOST_NEAR_MARKS or self._marks > _MOST_MARKS:
                self._meet(x_mm, y_mm, self._mdeg - _FLANK_MDEG)  # the wall sensor is on the right
                self._run_is_spent = True
        return None if self._run_is_spent or pose.slope.exceeds(TILT_MG) else self._mdeg

    def _along_route(self) -> "int | None":
        pose = self.rover.map.pose
        self._has_moved_on()
        while self._stop and not pose.slope.exceeds(TILT_MG):
            dx, dy = self._stop[0] - pose.x_mm, self._stop[1] - pose.y_mm
            if hypot(dx, dy) > _AT_STOP_MM:
                return atan2(dy, dx)
            self._stop = self.rover.map.search_map.next_stop()
        return None

    def _has_moved_on(self) -> bool:
        rover = self.rover
        if not rover.map.search_map.pass_through(rover.map.pose.x_mm, rover.map.pose.y_mm):
            return False
        self._vain_tries = 0
        self._all_marks += 1
        self._check_hope()
        return True

    def _best_way(
        self, x_mm: int, y_mm: int, step_mdeg: int, delay_mm: int
    ) -> "Generator[None, None, tuple[int, int]]":
        """Its worth and its direction. The directions are counted from the present heading."""
        heading_mdeg = self.rover.map.pose.heading_mdeg
        best = best_mdeg = 0
        for ray in range(TURN_MDEG // step_mdeg):
            turn_mdeg = wrap(ray * step_mdeg)
            cost_mm = delay_mm or _STOP_MM + abs(turn_mdeg) // _MDEG_A_MM
            worth = self.rover.map.search_map.worth(x_mm, y_mm, heading_mdeg + turn_mdeg, cost_mm)
            if self._would_hug(x_mm, y_mm, heading_mdeg + turn_mdeg):
                worth //= 4
            if worth > best:
                best, best_mdeg = worth, heading_mdeg + turn_mdeg
            if ray % _RAYS_A_TICK == 0:
                yield
        return best, best_mdeg

    def _would_hug(self, x_mm: int, y_mm: int, mdeg: int) -> bool:
        for x, y, met_mdeg in self._lately:
            near = abs(x - x_mm) + abs(y - y_mm) < _HUGGING_MM
            if near and abs(wrap(mdeg - met_mdeg)) < _HUGGING_MDEG:
                return True
        return False

    def _check_hope(self) -> None:
        if self._vain_tries > _MOST_VAIN_TRIES:
            raise MissionFault("trapped", "something is in the way in every direction")
        if self.rover.ticks > self._last_tick:
            raise MissionFault("no_hill", "no hill was found within give_up_s")
