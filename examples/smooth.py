"""Slides toward the wall on its left and back, and filters the left ranger as it goes."""

from control import moves
from filters.kalman import Kalman
from filters.rolling import RollingAverage

NEEDS = "mecanum", "ir"
WORLD = "study.toml"
PARAMETERS = [
    ("ranger", 2, (0, 7), "", "which IR ranger faces left"),
    ("window", 8, (1, 50), "samples", "of the rolling average"),
    ("drift", 10, (1, 10_000), "mm2", "that the Kalman filter expects between samples"),
]
NOISE_MM2 = 400
SPIKE_MM = 60


def mission(rover):
    options = rover.options
    average, kalman = RollingAverage(options["window"], SPIKE_MM), Kalman(0, 100_000)
    for way_mm in (200, -200):
        for _ in moves.strafe(rover.pilot, way_mm):  # as `yield from`, with work in each tick
            mm = rover.senses.ir_mm[options["ranger"]]
            if mm > 0:  # -1 is no news, and 0 is nothing within reach
                kalman.predict(options["drift"])
                rover.signals["raw_mm"] = mm
                rover.signals["average_mm"] = average.update(mm)
                rover.signals["kalman_mm"] = kalman.update(mm, NOISE_MM2)
            yield
