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


def test_a_thing_close_by_does_not_hold_it_against_what_it_touched():
    ticks = held(3, (0, -200, 0))
    rover = next(rover for _, rover in ticks if rover.pilot.touches)
    rover.map.dots.add(O, O + 105 + 12, 8)  # its margin alone would push the body to the right
    leftward = [rover.pilot.wheel_mm_s[1] - rover.pilot.wheel_mm_s[0] for _, rover in ticks]
    assert max(leftward[:20]) > 40 and min(leftward[2:20]) >= 0


def test_wheels_that_are_held_back_to_a_hum_and_move_nothing_are_turned_off():
    land, humming = Flatland(pico()), []
    land.see_all()
    for _ in range(150):
        land.map.dots.reset()
        land.map.dots.add(land.pilot.x_mm + 115 + 21, O, 8)  # always just short of its margin
        land.pilot.drive(200, 0, 0)
        land.rover.estimate()
        humming.append(max(map(abs, land.pilot.wheel_mm_s)))
    assert all(humming[:30]) and not any(humming[100:]) and not land.pilot.touches
