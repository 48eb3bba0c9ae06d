"""A body that is held while its wheels turn. Whole runs are in tests/missions/test_touch.py."""

import pytest

from nav.estimate.pose import START_MM as O
from tests.chassis import pico
from tests.nav.flatland import Flatland

TICK_S = 0.02


def held(seconds, motion=(200, 0, 0), echo_mm=None):
    """Nothing that the robot senses changes. Gives each tick's rover, until it is in trouble."""
    land = Flatland(pico())
    land.see_all()
    for tick in range(round(seconds / TICK_S)):
        land.pilot.drive(*motion)
        if echo_mm:
            land.rover.senses.sonar_mm = -1 if tick % 3 else echo_mm
        land.rover.estimate()
        yield tick * TICK_S, land.rover
        if land.rover.trouble:
            return


def first_touch(**how):
    return next((at_s, rover) for at_s, rover in held(3, **how) if rover.pilot.touches)


def test_with_nothing_in_range_a_touch_is_known_once_a_nudge_fails_to_turn_the_body():
    assert first_touch()[0] == pytest.approx(0.9, abs=0.2)


def test_an_echo_that_comes_no_nearer_tells_of_it_sooner():
    assert first_touch(echo_mm=900)[0] < 0.55


@pytest.mark.parametrize("echo_mm", [None, 900])
def test_the_distance_that_it_only_thought_it_drove_is_undone(echo_mm):
    pose = first_touch(echo_mm=echo_mm)[1].pose
    assert abs(pose.x_mm) + abs(pose.y_mm) < 5


@pytest.mark.parametrize(
    ("motion", "axis", "beyond_mm"), [((200, 0, 0), 0, 115), ((0, -200, 0), 1, -105)]
)
def test_the_side_that_led_is_mapped_as_a_thing_and_the_robot_backs_off(motion, axis, beyond_mm):
    ticks = held(3, motion)
    rover = next(rover for _, rover in ticks if rover.pilot.touches)
    felt = rover.pilot.guard.felt
    discs = [felt.table[row : row + 3] for row in range(0, felt.end, 3)]
    sign = 1 if beyond_mm > 0 else -1
    assert len(discs) >= 2
    assert all(abs(disc[axis] - O - sign * disc[2] - beyond_mm) < 5 for disc in discs)
    next(ticks)
    assert rover.demands.wheel_mm_s == [0] * 4
    for _ in range(15):
        next(ticks)
    assert (rover.pose.x_mm, rover.pose.y_mm)[axis] * sign < -5


@pytest.mark.parametrize("motion", [(200, 0, 0), (0, 200, 0), (0, 0, 60000), (0, 0, 12000)])
def test_jammed_wheels_end_in_stalled_and_leave_nothing_on_the_map(motion):
    at_s, rover = list(held(9, motion))[-1]
    assert rover.trouble == "stalled" and at_s < 6
    assert not rover.pilot.touches and not rover.pilot.guard.felt.end


def test_driving_straight_through_empty_space_is_no_touch():
    land = Flatland(pico())
    land.see_all()
    nudged = False
    for _ in range(200):
        land.pilot.drive(200, 0, 0)
        land.tick()
        nudged |= land.pilot.nudge_mdps != 0
        assert not land.rover.trouble and not land.pilot.touches
    assert nudged
