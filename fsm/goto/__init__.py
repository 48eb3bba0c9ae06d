"""Finds the robot's place on a known map, and drives to a goal."""

from control import moves
from control.fixed import atan2, clamp, hypot, wrap
from filters.native import const
from fsm import machine
from fsm.goto.report import MapPose, Report
from fsm.machine import MissionFault
from nav.drive.base import Carrier
from nav.estimate.localiser import Guide
from nav.map.stored_map import Chart
from nav.plan.active_localisation import choose_move
from nav.plan.global_path import Course

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.machine import Mission, Steps
    from fsm.rover import Rover

_MARGINS_MM = (75, 40)  # beyond the turning circle; the second is for where the first finds no way
_ARRIVED_MM = const(20)
_STRAYED_MM = const(90)
_BRAKING_MM = const(45)
_SURPRISES = const(3)
_MOST_UNSURE_LOOKS = const(12)
_MOST_IDLE_LOOKS = const(10)  # in a row that bring the goal no nearer
_MOST_LOSSES = const(6)


class Goto:
    """The states, and what they share."""

    def __init__(self, guide: Guide, goal: "tuple[int, int]") -> None:
        self.guide, self.goal, self.course = guide, goal, Course(guide.chart)
        self.visited: list[tuple[int, int]] = []  # where it has looked since it was last sure
        self.losses = self.idle_looks = self.failed_plans = self.driven_mm = self.near_looks = 0
        self.least_mm, self.doubted = 1 << 20, False

    def look(self) -> "Steps":
        if not (yield from self.guide.look()):
            raise MissionFault("stalled", "the robot could not turn to look round; free its wheels")
        return "seen"

    def localise(self) -> "Steps":
        guide = self.guide
        was_sure, x_mm, y_mm = guide.particles.sure, guide.x_mm, guide.y_mm
        yield from guide.weigh()
        self.driven_mm = 0
        if was_sure and not (
            guide.particles.sure and hypot(guide.x_mm - x_mm, guide.y_mm - y_mm) < 400
        ):
            guide.chart.forget_things()
            self.course.points, self.least_mm = [], 1 << 20
            self.losses += 1
            if self.losses > _MOST_LOSSES:
                raise MissionFault("pose_lost", "the room keeps differing from the map; renew it")
        if not guide.particles.sure:
            return "unsure"
        self.visited = []
        off_mm = hypot(self.goal[0] - guide.x_mm, self.goal[1] - guide.y_mm)
        # Readings can disagree by more than a small step mends, so it grows less fussy.
        if off_mm <= _ARRIVED_MM + 6 * min(self.near_looks, 4):
            # The robot may have been carried off halfway through a look that fits only loosely.
            self.doubted = not (guide.particles.snug or self.doubted)
            return "doubtful" if self.doubted else "arrived"
        self.near_looks += off_mm < 100
        yield from guide.mark_things()
        return "sure"

    def explore(self) -> "Steps":
        guide, body = self.guide, self.guide.carrier
        self.visited.append((body.x_mm, body.y_mm))
        if len(self.visited) == _MOST_UNSURE_LOOKS:
            if guide.particles.fits:
                why = "several places on the map look alike; make the room and its map less regular"
                raise MissionFault("cannot_tell", why)
            raise MissionFault(
                "not_on_map", "no place on the map looks like this; send this room's"
            )
        heading_mdeg, mm = yield from choose_move(guide, self.visited)
        guide.set_off()
        if mm:
            yield from moves.rotate(body, wrap(heading_mdeg - body.heading_mdeg))
            yield from moves.forward(body, mm, lambda: guide.room_mm < 2 * _BRAKING_MM)
        return "moved"

    def plan(self) -> "Steps":
        guide, chart = self.guide, self.guide.chart
        guide.carrier.drive(0, 0, 0)
        radius_mm, found = guide.carrier.radius_mm, False
        for margin_mm in _MARGINS_MM if chart.gap_mm(*self.goal) > radius_mm else ():
            found = yield from self.course.plan(
                (guide.x_mm, guide.y_mm), self.goal, radius_mm + margin_mm
            )
            if found:
                break
        if not found:
            self.failed_plans += 1
            if not chart.things[-1] and self.failed_plans > 1:
                why = f"no way to the goal is {2 * (radius_mm + _MARGINS_MM[-1])} mm wide"
                raise MissionFault("goal_unreachable", why + "; choose another goal")
            if self.failed_plans > 3:
                why = "something that is not on the map is in the way; move it"
                raise MissionFault("way_blocked", why)
            chart.forget_things()  # they may have gone, or never have been
            return "none"
        points = self.course.points
        way_mm = sum(hypot(b[0] - a[0], b[1] - a[1]) for a, b in zip(points, points[1:]))
        if way_mm < self.least_mm - 50 or way_mm > self.least_mm + 1000:
            self.least_mm, self.idle_looks = way_mm, 0
        self.idle_looks += 1
        if self.idle_looks > _MOST_IDLE_LOOKS:
            raise MissionFault("way_blocked", "the robot gets no nearer to the goal; clear the way")
        return "planned"

    def follow(self) -> "Steps":
        guide, body, points = self.guide, self.guide.carrier, self.course.points
        guide.set_off()
        body.reset_pids()
        for at in range(1, len(points)):
            (x0, y0), (x1, y1) = points[at - 1], points[at]
            length_mm = hypot(x1 - x0, y1 - y0) or 1
            cos, sin = (x1 - x0 << 14) // length_mm, (y1 - y0 << 14) // length_mm
            line_mdeg, driven_mm, aimed = atan2(sin, cos), self.driven_mm, False
            for _ in range(400 + length_mm):
                dx, dy = x1 - guide.x_mm, y1 - guide.y_mm
                left_mm, aside_mm = dx * cos + dy * sin >> 14, dy * cos - dx * sin >> 14
                self.driven_mm = driven_mm + length_mm - left_mm
                if left_mm < (4 if at == len(points) - 1 else 15):
                    break
                if abs(aside_mm) > _STRAYED_MM:
                    return "strayed"
                if self.driven_mm > body.leg_mm and (left_mm > 150 or at < len(points) - 1):
                    return "far"
                if guide.surprises >= _SURPRISES and self.driven_mm > 80:
                    return "surprised"
                off_mdeg = wrap(line_mdeg + atan2(aside_mm, 170) - guide.heading_mdeg)
                aimed = abs(off_mdeg) < (25000 if aimed else 5000)
                if aimed and guide.room_mm < min(left_mm - 10, _BRAKING_MM):
                    return "surprised"
                if not aimed and body.is_cramped():
                    return "surprised"
                speed_mm_s = min(body.top_mm_s, 40 + 3 * left_mm) if aimed else 0
                body.drive(speed_mm_s, 0, clamp(5 * off_mdeg, -100000, 100000))
                yield
            else:
                return "surprised"
        return "there"


TRANSITIONS = {
    "LOOK": (Goto.look, {"seen": "LOCALISE"}),
    "LOCALISE": (
        Goto.localise,
        {"unsure": "EXPLORE", "sure": "PLAN", "doubtful": "LOOK", "arrived": "ARRIVED"},
    ),
    "EXPLORE": (Goto.explore, {"moved": "LOOK"}),
    "PLAN": (Goto.plan, {"planned": "FOLLOW", "none": "LOOK"}),
    "FOLLOW": (Goto.follow, dict.fromkeys(("there", "far", "surprised", "strayed"), "LOOK")),
}


NEEDS = "mecanum and imu or encoders and sonar and turret", "ir or sonar or lidar"


def mission(rover: "Rover", chart: Chart, kind: "type[Carrier]", x_mm: int, y_mm: int) -> "Mission":
    """The goal is in the map's own frame. All that lasts is made before the first tick."""
    carrier = kind(rover)
    guide = Guide(chart, carrier)
    goto = Goto(guide, (x_mm + chart.shift[0], y_mm + chart.shift[1]))
    for _ in chart.block(carrier.radius_mm + _MARGINS_MM[0]):
        pass
    rover.estimator, rover.pose = guide.update, MapPose(guide)
    rover.reporter = Report(guide, goto.course, goto.goal).lines
    return _run(rover, goto)


def _run(rover: "Rover", goto: Goto) -> "Mission":
    yield from machine.run(rover, goto, TRANSITIONS, "LOOK")
    rover.halt()
    return f"x_mm={rover.pose.x_mm} y_mm={rover.pose.y_mm}"
