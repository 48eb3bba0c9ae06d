"""The states of `goto`, and what they share. Places are on the stored map."""

from control import moves
from control.fixed import TRIG_BITS, atan2, cos, hypot, sin, wrap
from filters.native import const
from fsm.machine import MissionFault
from nav.estimate.localiser import Localiser
from nav.estimate.sonar_features import SonarFeatures
from nav.map.stored_map import StoredMap
from nav.plan.active_localisation import choose_move
from nav.plan.global_path import GlobalPath

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.goto.scanner import Scanner
    from fsm.machine import Steps
    from fsm.rover import Rover

# How far readings may overrule the odometry's heading; 256 is wholly.
_GYRO_SWING = const(64)
_WHEELS_SWING = const(256)

_LEAPT_MM = const(400)  # a look that moves the pose farther finds the robot somewhere else
_MOST_LOSSES = const(6)
_MOST_UNSURE_LOOKS = const(12)
_ARRIVED_MM = const(20)
_NEARLY_MM = const(100)  # each look from this near to the goal makes it less fussy
_LENIENCE_MM = const(6)
_MOST_LENIENCE_MM = const(24)

_MARGIN_MM = const(75)  # of a path, beyond the turning circle
_LEAST_MARGIN_MM = const(40)  # where that finds no way
_MOST_FAILED_PLANS = const(3)
_MOST_IDLE_LOOKS = const(10)  # in a row that bring the goal no nearer
_NEARER_MM = const(50)
_DETOUR_MM = const(1000)  # a path this much longer is a new way, and starts the count again
_ENDLESS_MM = const(1 << 20)

_LOOK_AHEAD_MM = const(170)
_CORNER_MM = const(15)  # before the end of a line, it takes the next
_END_MM = const(4)
_LAST_STRETCH_MM = const(150)  # is not broken off for a look
_FIRST_STRETCH_MM = const(80)  # nor is this, for what the look has just seen
_STRAYED_MM = const(90)
_BRAKING_MM = const(45)
_SURPRISES = const(3)
_AIMED_MDEG = const(5000)  # it sets off when it faces its way so well
_ASTRAY_MDEG = const(25_000)  # and stops to turn when it faces it so badly
_CREEP_MM_S = const(40)  # at the end of a line
_SLOWING_PER_S = const(3)  # more speed, for each mm before that
_HELD_TICKS = const(100)  # with no headway and no turn, as the safety filter holds it back
_HEADWAY_MM = const(5)


class Goto:
    def __init__(
        self, rover: "Rover", stored_map: StoredMap, scanner: "Scanner", goal: "tuple[int, int]"
    ) -> None:
        self._rover, self._scanner, self.goal = rover, scanner, goal
        self.localiser = Localiser(
            stored_map,
            rover.pilot,
            rover.map.pose,
            rover.chassis.radius_mm,
            SonarFeatures(
                scanner.reach_mm, scanner.slant_mdeg, scanner.offset_mm, scanner.silent_mm
            ),
            _GYRO_SWING if scanner.felt else _WHEELS_SWING,
        )
        self.path = GlobalPath(stored_map)
        self._visited: list[tuple[int, int]] = []  # where it has looked since it was last sure
        self._losses = self._idle_looks = self._failed_plans = self._lenience_mm = 0
        self._driven_mm = 0  # since the last look
        self._least_mm = _ENDLESS_MM  # the shortest path so far
        self._doubted = False
        self.carried = False  # since it last knew its place
        for _ in stored_map.block(rover.chassis.radius_mm + _MARGIN_MM):
            pass

    def estimate(self) -> None:
        """Call it on each tick."""
        self._scanner.update(self.localiser)
        self.localiser.update(self._rover.senses.dt_ms)
        if self._rover.senses.carried:
            self.carried, self._rover.state = True, "CARRIED"
            self.localiser.pause()

    def forget_place(self) -> None:
        """Whatever it was doing, it may now be anywhere."""
        particles = self.localiser.particles
        particles.end, particles.sure = 0, False
        self.localiser.stored_map.forget_things()
        self._scanner.forget_near()
        if self._scanner.felt:
            self._scanner.felt.keep(0)
        self.path.points, self._visited, self._least_mm = [], [], _ENDLESS_MM
        self.carried = False

    def look(self) -> "Steps":
        self.localiser.pause()
        if not (yield from self._scanner.look_round(self.localiser)):
            raise MissionFault("stalled", "the robot could not turn to look round; free its wheels")
        self.localiser.pause()
        self._rover.rest()
        return "seen"

    def localise(self) -> "Steps":
        localiser, particles = self.localiser, self.localiser.particles
        was_sure, x_mm, y_mm = particles.sure, localiser.x_mm, localiser.y_mm
        yield from localiser.weigh()
        self._driven_mm = 0
        leapt = hypot(localiser.x_mm - x_mm, localiser.y_mm - y_mm) >= _LEAPT_MM
        if was_sure and (leapt or not particles.sure):
            localiser.stored_map.forget_things()
            self.path.points, self._least_mm = [], _ENDLESS_MM
            self._losses += 1
            if self._losses > _MOST_LOSSES:
                raise MissionFault("pose_lost", "the room keeps differing from the map; renew it")
        if not particles.sure:
            return "unsure"
        self._visited = []
        off_mm = hypot(self.goal[0] - localiser.x_mm, self.goal[1] - localiser.y_mm)
        if off_mm <= _ARRIVED_MM + self._lenience_mm:
            # The robot may have been carried off halfway through a look that fits only loosely.
            self._doubted = not (particles.snug or self._doubted)
            return "doubtful" if self._doubted else "arrived"
        if off_mm < _NEARLY_MM:  # readings can disagree by more than a small step mends
            self._lenience_mm = min(self._lenience_mm + _LENIENCE_MM, _MOST_LENIENCE_MM)
        if self._scanner.felt:
            localiser.mark_felt(self._scanner.felt)
        yield from localiser.mark_things()
        return "sure"

    def explore(self) -> "Steps":
        localiser, pilot = self.localiser, self._rover.pilot
        self._visited.append((pilot.x_mm, pilot.y_mm))
        if len(self._visited) == _MOST_UNSURE_LOOKS:
            if localiser.particles.fits:
                why = "several places on the map look alike; make the room and its map less regular"
                raise MissionFault("cannot_tell", why)
            why = "no place on the map looks like this; send this room's"
            raise MissionFault("not_on_map", why)
        heading_mdeg, mm = yield from choose_move(localiser, self._visited)
        localiser.set_off()
        if mm:
            yield from moves.rotate(pilot, wrap(heading_mdeg - pilot.heading_mdeg))
            yield from moves.forward(pilot, mm, lambda: localiser.headway.room_mm < 2 * _BRAKING_MM)
        return "moved"

    def plan(self) -> "Steps":
        localiser, known = self.localiser, self.localiser.stored_map
        start, radius_mm = (localiser.x_mm, localiser.y_mm), localiser.radius_mm
        if known.gap_mm(*self.goal) > radius_mm:
            for margin_mm in (_MARGIN_MM, _LEAST_MARGIN_MM):
                if (yield from self.path.plan(start, self.goal, radius_mm + margin_mm)):
                    self._check_progress()
                    return "planned"
        self._failed_plans += 1
        if not known.things[-1] and self._failed_plans > 1:
            why = f"no way to the goal is {2 * (radius_mm + _LEAST_MARGIN_MM)} mm wide"
            raise MissionFault("goal_unreachable", why + "; choose another goal")
        if self._failed_plans > _MOST_FAILED_PLANS:
            why = "something that is not on the map is in the way; move it"
            raise MissionFault("way_blocked", why)
        known.forget_things()  # they may have gone, or never have been
        return "none"

    def follow(self) -> "Steps":
        self.localiser.set_off()
        self._rover.pilot.reset_pids()
        for at in range(1, len(self.path.points)):
            outcome = yield from self._follow_line(at)
            if outcome != "there":
                return outcome
        return "there"

    def _check_progress(self) -> None:
        points = self.path.points
        way_mm = sum(hypot(b[0] - a[0], b[1] - a[1]) for a, b in zip(points, points[1:]))
        if not self._least_mm - _NEARER_MM <= way_mm <= self._least_mm + _DETOUR_MM:
            self._least_mm, self._idle_looks = way_mm, 0
        self._idle_looks += 1
        if self._idle_looks > _MOST_IDLE_LOOKS:
            raise MissionFault("way_blocked", "the robot gets no nearer to the goal; clear the way")

    def _follow_line(self, at: int) -> "Steps":
        """Up to this point of the path. The robot faces its way, since it sees best ahead."""
        localiser, pilot, scanner = self.localiser, self._rover.pilot, self._scanner
        (x0, y0), (x1, y1) = self.path.points[at - 1], self.path.points[at]
        last, line_mdeg = at == len(self.path.points) - 1, atan2(y1 - y0, x1 - x0)
        c, s, least_mm = cos(line_mdeg), sin(line_mdeg), _ENDLESS_MM
        end_mm = self._driven_mm + hypot(x1 - x0, y1 - y0)
        aimed, held_ticks, held_mdeg = False, 0, pilot.heading_mdeg
        while held_ticks < _HELD_TICKS:
            dx, dy = x1 - localiser.x_mm, y1 - localiser.y_mm
            left_mm, aside_mm = dx * c + dy * s >> TRIG_BITS, dy * c - dx * s >> TRIG_BITS
            self._driven_mm = end_mm - left_mm
            if left_mm < (_END_MM if last else _CORNER_MM):
                return "there"
            if abs(aside_mm) > _STRAYED_MM:
                return "strayed"
            if self._driven_mm > scanner.leg_mm and (left_mm > _LAST_STRETCH_MM or not last):
                return "far"
            off_mdeg = wrap(line_mdeg + atan2(aside_mm, _LOOK_AHEAD_MM) - localiser.heading_mdeg)
            aimed = abs(off_mdeg) < (_ASTRAY_MDEG if aimed else _AIMED_MDEG)
            if self._is_surprised(aimed, left_mm):
                break
            held_ticks += 1
            turned = not aimed and abs(pilot.heading_mdeg - held_mdeg) > _ASTRAY_MDEG
            if left_mm < least_mm - _HEADWAY_MM or turned:
                least_mm, held_ticks, held_mdeg = min(least_mm, left_mm), 0, pilot.heading_mdeg
            way_mdeg = pilot.heading_mdeg + off_mdeg  # in the odometry's frame
            pilot.pursue(
                pilot.x_mm + (_LOOK_AHEAD_MM * cos(way_mdeg) >> TRIG_BITS),
                pilot.y_mm + (_LOOK_AHEAD_MM * sin(way_mdeg) >> TRIG_BITS),
                min(pilot.top_mm_s, _CREEP_MM_S + _SLOWING_PER_S * left_mm) if aimed else 0,
                way_mdeg,
            )
            yield
        return "surprised"

    def _is_surprised(self, aimed: bool, left_mm: int) -> bool:
        """By a touch, by readings that the map does not explain, or by a thing in its way."""
        localiser = self.localiser
        if self._scanner.felt and self._rover.pilot.backing_ticks:
            return True
        if localiser.surprises >= _SURPRISES and self._driven_mm > _FIRST_STRETCH_MM:
            return True
        if aimed:
            return localiser.headway.room_mm < min(left_mm - 2 * _HEADWAY_MM, _BRAKING_MM)
        return self._scanner.is_cramped()
