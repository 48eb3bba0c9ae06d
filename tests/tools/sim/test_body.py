"""The physics, against cases worked out by hand."""

import math
import statistics

import pytest
from pytest import approx

from trundle.sim.body import rim_speed_mm_s
from trundle.sim.unit import draw_unit
from trundle.sim.worlds.room import Post

TOP = 285.8  # 39.01 - 110.8 + 114.3 - 13.94 cm/s is 28.57, at 8 V
FORWARD, LEFT, ANTICLOCKWISE = (1, -1, 1, -1), (-1, -1, 1, 1), (-1, -1, -1, -1)


def drive(world, signs, seconds, offset_us=500):
    for pin, sign in zip((2, 3, 4, 5), signs):
        world.pwm(pin, 1500 + sign * offset_us)
    world.advance_to(world.now_us + round(seconds * 1e6))


def rolled_mm(seconds, lag=0.12):
    return TOP * (seconds - lag * (1 - math.exp(-seconds / lag)))


@pytest.mark.parametrize(
    ("offset_us", "band_us", "mm_s"),
    [(500, 70, 285.7), (-500, 70, -285.7), (900, 70, 285.7), (250, 70, 203.86), (70, 70, 0),
     (85, 90, 0), (270, 90, 203.86)],
)  # fmt: skip
def test_speed_curve(offset_us, band_us, mm_s):
    assert rim_speed_mm_s(offset_us, band_us) == approx(mm_s, abs=0.05)


@pytest.mark.parametrize(
    ("signs", "moved"),
    [
        (FORWARD, (rolled_mm(2), 0, 0)),
        (LEFT, (0, 0.85 * rolled_mm(2), 0)),
        (ANTICLOCKWISE, (0, 0, 0.88 * rolled_mm(2) / 170)),
    ],
)
def test_two_seconds_at_full_pulse(perfect_world, signs, moved):
    world = perfect_world()
    drive(world, signs, 2)
    assert [now - then for now, then in zip(world.pose, world.start)] == approx(moved, 1e-3, 1e-6)


def test_motion_is_in_the_robots_frame(perfect_world):
    world = perfect_world(start=(2000, 1500, math.pi / 2))
    drive(world, LEFT, 2)
    assert world.pose[:2] == approx((2000 - 0.85 * rolled_mm(2), 1500), abs=0.5)


def test_speed_follows_the_battery_under_load(perfect_world):
    world = perfect_world(battery_v=7.4)
    drive(world, FORWARD, 2)
    assert world.body.battery_v == approx(7.2, abs=0.002)
    assert world.pose[0] - 2000 == approx(rolled_mm(2) * 7.2 / 8, rel=1e-3)


def test_without_pulses_it_coasts_for_one_lag(perfect_world):
    world = perfect_world()
    drive(world, FORWARD, 2)
    cut_at = world.pose[0]
    world.reset_pins()
    world.advance_to(4_000_000)
    assert world.pose[0] - cut_at == approx(TOP * 0.12, abs=0.3)
    assert (world.body.powered, world.body.motors_off_us) == (False, 2_000_000)


def test_a_strong_right_side_veers_left(perfect_world):
    world = perfect_world(wheel_gains=(1, 1.06, 1, 1.06))
    drive(world, FORWARD, 2)
    assert world.pose[2] == approx(0.88 * 0.12 * rolled_mm(2) / 680, rel=1e-3)


def test_slip_has_its_stated_size(perfect_world):
    world = perfect_world(slip_rms=0.03)
    drive(world, ANTICLOCKWISE, 200)
    turns = [b[2] - a[2] for a, b in zip(world.body.trail[100:], world.body.trail[101:])]
    assert statistics.stdev(turns) / statistics.mean(turns) == approx(0.03 / 2, rel=0.2)


@pytest.mark.parametrize(("posts", "stops_at"), [((), 4000 - 115), ([Post(3500, 1500, 50)], 3335)])
def test_each_bump_is_one_contact(perfect_world, posts, stops_at):
    world = perfect_world(start=(3000, 1500, 0), posts=posts)
    drive(world, FORWARD, 5)
    assert world.pose[0] == approx(stops_at, abs=0.3)
    assert (len(world.body.contacts), world.body.least_gap_mm) == (1, 0)
    drive(world, FORWARD, 1, -500)
    drive(world, FORWARD, 2)
    assert len(world.body.contacts) == 2


@pytest.mark.parametrize(("spare_mm", "contacts"), [(0.5, 0), (-0.5, 1)])
def test_a_corner_touches_as_the_robot_spins(perfect_world, spare_mm, contacts):
    world = perfect_world(start=(2000, math.hypot(115, 105) + spare_mm, 0))
    drive(world, ANTICLOCKWISE, 3)
    assert len(world.body.contacts) == contacts
    assert world.body.least_gap_mm == approx(max(spare_mm, 0), abs=0.05)


def test_stalled_wheels_go_nowhere(perfect_world):
    world = perfect_world()
    world.body.stalled = True
    drive(world, FORWARD, 1)
    assert world.pose == world.start and world.body.powered


def test_the_turret_slews_and_has_backlash(perfect_world):
    world = perfect_world(backlash_deg=0.5)
    world.pwm(6, 544 + 163 * 1856 / 180)
    world.advance_to(1_000_000)
    assert math.degrees(world.body.turret_at(100_000)) == approx(-29.5)
    assert math.degrees(world.body.turret_at(1_000_000)) == approx(-89.5)


@pytest.mark.parametrize("spread", [1, 2])
def test_units_fill_their_ranges(spread):
    units = [draw_unit(seed, spread) for seed in range(300)]
    for values, centre, reach in [
        ([u.wheel_gains[0] for u in units], 1, 0.06 * spread),
        ([u.dead_bands_us[1] for u in units], 75, 15 * spread),
        ([u.lags_s[2] for u in units], 0.12, 0.04 * spread),
        ([u.strafe_efficiency for u in units], 0.85, 0.07 * spread),
        ([u.turn_efficiency for u in units], 0.88, 0.06 * spread),
        ([u.ir_gains[3] for u in units], 1, 0.02 * spread),
        ([u.gyro_scale for u in units], 1, 0.005 * spread),
        ([u.gyro_biases_dps[2] for u in units], 0, 5),
        ([u.battery_v for u in units], 8.05, 0.35),
    ]:
        assert (
            -1 <= (min(values) - centre) / reach < -0.9 < 0.9 < (max(values) - centre) / reach <= 1
        )
