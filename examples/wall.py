"""Follows the wall on its left. One PID makes a heading of the gap, and the pilot's holds that."""

from control.pid import Pid
from filters.average import Average

NEEDS = "mecanum", "ir"
WORLD = "study.toml"
PARAMETERS = [
    ("ranger", 2, (0, 7), "", "which IR ranger faces left"),
    ("gap_mm", 250, (150, 600), "mm", "from that ranger to the wall"),
    ("steer", 2000, (0, 10_000), "1/1000", "tenths of a degree toward the wall, for each mm"),
    ("length_mm", 2200, (100, 5000), "mm", "how far to go"),
]
SPEED_MM_S = 150
STEEPEST_DECIDEG = 250
MOST_TICKS = 60 * 50


def mission(rover):
    options, pilot = rover.options, rover.pilot
    pid, errors, error_mm = Pid(options["steer"], 0, 0, STEEPEST_DECIDEG), Average(), 0
    while rover.pose.x_mm < options["length_mm"] and rover.ticks < MOST_TICKS:
        mm = rover.senses.ir_mm[options["ranger"]]
        if mm > 0:  # -1 is no news, and 0 is nothing within reach
            error_mm = rover.signals["error_mm"] = mm - options["gap_mm"]
        heading_mdeg = 100 * pid.update(error_mm, rover.senses.dt_ms)
        pilot.drive(SPEED_MM_S, 0, pilot.turn_toward(heading_mdeg))
        errors.add(abs(error_mm))
        yield
    return {"mean_error_mm": errors.mean()}
