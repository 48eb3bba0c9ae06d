"""Stand-ins for a robot with four rangers, and for one of its readings."""

from types import SimpleNamespace

from control.fixed import cos, sin

CHASSIS = SimpleNamespace(rangers=[None] * 4, lag_ms=120)


def ray(x, y, heading, range_mm, side_noise_mm=2):
    c, s = cos(heading), sin(heading)
    return SimpleNamespace(
        x_mm=x,
        y_mm=y,
        cos=c,
        sin=s,
        range_mm=range_mm,
        side_noise_mm=side_noise_mm,
        end_x_mm=x + (range_mm * c >> 14),
        end_y_mm=y + (range_mm * s >> 14),
    )
