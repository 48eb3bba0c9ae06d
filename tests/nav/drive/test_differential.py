"""The differential pilot with its filter and monitor, on wheels that lag and never slip."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control import moves
from control.chassis import Chassis, Ranger
from control.signals import NO_NEWS, TICK_MS
from control.touch import LIFTED, NEAR
from fsm.rover import Rover

LAG_MS, TRACK_MM, RADIUS_MM, TOP_MM_S = 110, 160, 100, 250


class Robot:
    """A rover, and the true pose of the body that it drives."""

    def __init__(self, bumpers=False, **options):
        self.rover = Rover(
            Chassis(
                length_mm=2 * RADIUS_MM,
                width_mm=2 * RADIUS_MM,
                lever_mm=TRACK_MM // 2,
                rangers=[],
                sonars=[] if bumpers else [Ranger(0, 0, 0, True, 20, 2000)],
                lag_ms=LAG_MS,
                holonomic=False,
                is_round=True,
                bumpers=bumpers,
            )
        )
        self.rover.reset(options)
        self.pilot, self.senses = self.rover.pilot, self.rover.senses
        self.wheels = self.rover.demands.wheel_mm_s
        self.senses.top_mm_s = TOP_MM_S
        self.senses.touch = self.senses.forward_mg = self.senses.left_mg = 0
        self.x = self.y = self.heading = 0.0
        self.rims, self.held, self.wall_x = [0.0, 0.0], False, None
        self.dead, self.sticks_mm_s = None, 0
        self.tick()

    def tick(self):
        senses, dt = self.senses, TICK_MS / 1000
        for side in (0, 1):
            turns = side != self.dead and abs(self.wheels[side]) >= self.sticks_mm_s
            self.rims[side] += (self.wheels[side] * turns - self.rims[side]) * TICK_MS / LAG_MS
        left, right = (0, 0) if self.held else self.rims
        travel, turn = (left + right) / 2 * dt, (right - left) / TRACK_MM
        self.heading += turn * dt
        self.x += travel * math.cos(self.heading)
        self.y += travel * math.sin(self.heading)
        senses.forward_um = senses.travel_um = round(1000 * travel)
        senses.heading_mdeg = round(1000 * math.degrees(self.heading))
        senses.turn_mdps = round(1000 * math.degrees(turn))
        pinged = self.wall_x and self.rover.ticks % 3 == 0
        senses.sonar_mm = round(self.wall_x - self.x) if pinged else NO_NEWS
        self.rover.estimate()

    def drive(self, ticks, forward_mm_s, turn_mdps=0):
        for _ in range(ticks):
            self.pilot.drive(forward_mm_s, 0, turn_mdps)
            self.tick()


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(-180, 180), st.integers(300, 1200))
def test_it_pursues_a_point_in_any_direction_and_keeps_near_the_straight_way(degrees, mm):
    robot, c, s = Robot(), math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    for _ in range(500):
        robot.pilot.pursue(round(mm * c), round(mm * s), TOP_MM_S, 0)
        robot.tick()
        assert abs(robot.y * c - robot.x * s) < 30
        if math.dist((robot.x, robot.y), (mm * c, mm * s)) < 20:
            return
    pytest.fail("it never arrived")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(-900, 900), st.integers(-400_000, 400_000)), max_size=30))
def test_no_demand_breaks_the_limits_of_speed_and_acceleration(demands):
    robot = Robot(speed_percent=80, speed_mm_s=150)
    for forward_mm_s, turn_mdps in demands:
        for _ in range(5):
            before = sum(robot.wheels) // 2
            robot.drive(1, forward_mm_s, turn_mdps)
            now = sum(robot.wheels) // 2
            assert max(map(abs, robot.wheels)) <= 0.8 * TOP_MM_S and abs(now) <= 150
            assert min(before, 0) - 16 <= now <= max(before, 0) + 16


@pytest.mark.parametrize(("gains", "moved"), [("6000,0,0", True), ("0,0,0", False)])
def test_the_forward_gains_are_what_drives_it(gains, moved):
    robot = Robot(forward_pid=gains)
    for _ in range(50):
        robot.pilot.pursue(1000, 0, TOP_MM_S, 0)
        robot.tick()
    assert (robot.x > 100) == moved


def test_it_stops_short_of_a_wall_that_the_sonar_hears_and_can_back_away():
    robot = Robot()
    robot.wall_x = 600
    robot.drive(250, TOP_MM_S)
    assert 3 < robot.wall_x - robot.x - RADIUS_MM < 20
    robot.drive(50, -100)
    assert robot.wall_x - robot.x - RADIUS_MM > 70


def test_it_waits_for_a_sonar_that_is_turned_away():
    robot = Robot()
    robot.senses.turret_mdeg = 120_000
    robot.tick()
    robot.drive(20, 200)
    assert robot.x == 0
    robot.senses.turret_mdeg = 0
    robot.drive(20, 200)
    assert robot.x > 20


def test_a_wall_sensor_slows_it_and_hanging_wheels_stop_it():
    robot = Robot(bumpers=True)
    robot.drive(30, 240)
    assert robot.wheels[:2] == [240, 240]
    robot.senses.touch = NEAR
    robot.drive(10, 240)
    assert robot.wheels[:2] == [150, 150]
    robot.senses.touch = LIFTED
    robot.drive(2, 240, 30_000)
    assert robot.wheels[:2] == [0, 0] and robot.rover.trouble is None
    robot.drive(100, 240)
    assert robot.rover.trouble == "wheel_drop"


def first_trouble(robot, *motions):
    """Its name, and the seconds until then. Each motion is (ticks, forward, turn)."""
    ticks = [motion for count, *motion in motions for _ in range(count)]
    for tick, motion in enumerate(ticks):
        robot.drive(1, *motion)
        if robot.rover.trouble:
            return robot.rover.trouble, tick * TICK_MS / 1000
    return None, None


@pytest.mark.parametrize("bumpers", [False, True])
@pytest.mark.parametrize("tries", [[(150, 0)], [(150, 0), (-150, 0), (0, 60_000)], [(60, 43_000)]])
def test_a_stall_is_one_push_kept_up_or_two_seconds_of_trying(bumpers, tries):
    robot = Robot(bumpers)
    robot.held = True
    name, seconds = first_trouble(robot, *[(30, *each) for each in tries * 6])
    assert name == "stalled" and seconds == pytest.approx(2 if tries[1:] else 1.2, abs=0.25)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("motion", [(150, 0), (-150, 0), (0, 60_000), (60, 43_000), (60, -43_000)])
def test_a_dead_wheel_is_named_even_if_the_other_is_not_being_driven(side, motion):
    robot = Robot()
    robot.dead = side
    robot.drive(10, 150)
    name, seconds = first_trouble(robot, (150, *motion), (150, 150, 0))
    assert name == f"wheel_dead {side}" and seconds < 5.2


def test_wheels_that_stick_at_a_creep_are_freed_and_not_blamed():
    robot = Robot()
    robot.sticks_mm_s = 60
    assert first_trouble(robot, (300, 40, 0)) == (None, None) and robot.x > 40


def test_a_move_may_be_given_the_rover_in_place_of_its_pilot():
    robot = Robot()
    for _ in moves.forward(robot.rover, 400):
        robot.tick()
    robot.drive(30, 0)
    assert robot.x == pytest.approx(400, abs=10)
