import pytest

from tests.chassis import pico
from tests.nav.flatland import Flatland


def stall_seconds(nudged):
    """The wheels are driven straight on, and nothing that the robot senses changes."""
    land = Flatland(pico())
    land.see_all()
    for tick in range(200):
        land.pilot.drive(200, 0, 0)
        if not nudged:
            land.rover.demands.wheel_mm_s[:] = [200] * 4
            land.pilot.nudged_mdps = 0
        land.rover.estimate()
        if land.rover.trouble:
            assert land.rover.trouble == "stalled"
            return tick / 50
    return None


def test_a_stall_is_called_once_a_nudge_has_failed_to_turn_the_body():
    assert stall_seconds(nudged=True) == pytest.approx(1, abs=0.1)


def test_where_there_is_no_room_for_a_nudge_it_waits_longer():
    assert stall_seconds(nudged=False) == pytest.approx(2, abs=0.1)


def test_driving_straight_through_empty_space_is_no_stall():
    land = Flatland(pico())
    land.see_all()
    nudged = False
    for _ in range(200):
        land.pilot.drive(200, 0, 0)
        land.tick()
        nudged |= land.pilot.nudge_mdps != 0
        assert not land.rover.trouble
    assert nudged
