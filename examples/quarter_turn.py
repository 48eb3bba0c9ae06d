"""Turns a quarter with a PID of its own, on the heading as measured."""

from control.pid import Pid

PARAMETERS = [
    ("kp", 3000, (0, 10_000), "1/1000", "degrees a second, for each degree of error"),
    ("ki", 0, (0, 10_000), "1/1000", "the same for the error's integral"),
    ("kd", 0, (0, 10_000), "1/1000", "and for its rate"),
]
GOAL_MDEG = 90_000
FASTEST_MDPS = 90_000


def mission(rover):
    options, farthest_mdeg = rover.options, 0
    pid = Pid(options["kp"], options["ki"], options["kd"], FASTEST_MDPS)
    for _ in range(4 * 50):
        heading_mdeg = rover.pose.heading_mdeg
        rover.pilot.drive(0, 0, pid.update(GOAL_MDEG - heading_mdeg, rover.senses.dt_ms))
        farthest_mdeg = max(farthest_mdeg, heading_mdeg)
        yield
    return {"overshoot_mdeg": max(farthest_mdeg - GOAL_MDEG, 0)}
