"""Telling from SLAM's fixes that the body is held."""

from types import SimpleNamespace

import pytest

from control.signals import HELD, TICK_MS
from nav.lidar.monitor import ScanMotion
from nav.lidar.scan import Frame

UPDATE_TICKS, SCAN_AGE_TICKS = 21, 14


def first_held(speed_mm_s, share):
    """The seconds until it is called held, if the body gets this share of the wheels' way."""
    pose = SimpleNamespace(x_mm=0, y_mm=0, x_speed=speed_mm_s, y_speed=0)
    mapper = SimpleNamespace(
        pose=pose,
        slam=SimpleNamespace(updates=0),
        features=SimpleNamespace(frame=Frame()),
        deskewer=SimpleNamespace(shift_mm=0),
    )
    motion, step_mm = ScanMotion(mapper), speed_mm_s * TICK_MS / 1000
    for tick in range(1, 400):
        if tick % UPDATE_TICKS == 0:
            mapper.slam.updates += 1
            mapper.features.frame.x = round(64 * SCAN_AGE_TICKS * step_mm)
            pose.x_mm = round(step_mm * (share * (tick - SCAN_AGE_TICKS) + SCAN_AGE_TICKS))
        if motion.check(SimpleNamespace(dt_ms=TICK_MS)) == HELD:
            return tick * TICK_MS / 1000
    return None


@pytest.mark.parametrize(("speed_mm_s", "share"), [(280, 0), (280, 0.3), (60, 0)])
def test_a_body_that_hardly_gets_on_is_held(speed_mm_s, share):
    assert first_held(speed_mm_s, share) < 2.2


@pytest.mark.parametrize(("speed_mm_s", "share"), [(280, 1), (200, 0.6), (60, 0.6), (20, 0)])
def test_a_rug_or_a_wheel_that_will_not_creep_is_no_touch(speed_mm_s, share):
    assert first_held(speed_mm_s, share) is None
