"""Obstacle points for tests."""

import math


def ring(dots, x, y, radius, degrees, noise_mm=3):
    for angle in degrees:
        radians = math.radians(angle)
        dots.add(
            round(x + radius * math.cos(radians)), round(y + radius * math.sin(radians)), noise_mm
        )
