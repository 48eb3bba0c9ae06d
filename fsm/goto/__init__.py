"""Finds the robot's place on a stored map, and drives to a goal. See docs/goto.md."""

from fsm import machine
from fsm.goto.report import MapPose, Report
from fsm.goto.states import Goto

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from control.chassis import Chassis
    from fsm.goto.scanner import Scanner
    from fsm.machine import Mission
    from fsm.rover import Rover
    from nav.map.stored_map import StoredMap

NEEDS = "mecanum and imu or differential and encoders or lidar", "sonar or lidar"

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


def mission(
    rover: "Rover",
    chart: "StoredMap",
    kind: "Callable[[Any], Scanner] | None",
    x_mm: int,
    y_mm: int,
) -> "Mission":
    """The goal is in the map's own frame. `kind` makes a scanner, unless the usual one will do.

    All that lasts is made before the first tick.
    """
    rover.use_stored_map()
    scanner = (kind or _usual_scanner(rover.chassis))(rover)
    goto = Goto(rover, chart, scanner, (x_mm + chart.shift[0], y_mm + chart.shift[1]))
    rover.estimator, rover.pose = goto.estimate, MapPose(goto.localiser)
    rover.reporter = Report(goto.localiser, goto.path, goto.goal).lines
    return _run(rover, goto)


def _run(rover: "Rover", goto: Goto) -> "Mission":
    rover.pilot.heed_unseen = False  # the grid holds the stored map, in another frame
    goto.carried = True  # to where it starts
    while goto.carried:
        goto.forget_place()
        for _ in machine.run(rover, goto, TRANSITIONS, "LOOK"):
            yield
            if goto.carried:  # the firmware has held the wheels until it was put down
                break
    rover.halt()
    return f"x_mm={rover.pose.x_mm} y_mm={rover.pose.y_mm}"


def _usual_scanner(chassis: "Chassis") -> "Callable[[Any], Scanner]":
    if chassis.lidar:
        from fsm.goto.lidar_scanner import LidarScanner

        return LidarScanner
    if not chassis.holonomic:
        from fsm.goto import turret_scanner

        if turret_scanner.suits(chassis):
            return turret_scanner.TurretScanner
    from fsm.goto.spin_scanner import SpinScanner

    return SpinScanner
