"""The particle filter, on looks that are drawn from a room's exact geometry."""

import math
from array import array

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from control.fixed import cos, sin, wrap
from nav.estimate import particle_filter
from nav.estimate.beam_model import CLEAR, ECHO, HIT, NAT, Beams
from nav.estimate.particle_filter import COST, HEADING, HEADING_MDEG, PARTICLE_ROW, ParticleFilter
from tests.nav.map.stored import load
from trundle.sim.worlds.room import Room

SWING = 64
BOX = Room("box", shapely.box(-500, -500, 2500, 1500))
ELL = Room("ell", shapely.box(-500, -500, 2500, 1900) - shapely.box(1400, 1000, 2500, 1900))
MAPS = {room.name: load(room) for room in (BOX, ELL)}
headings = st.integers(0, 359_999)


class Robot:
    def __init__(self, room):
        self.room, self.map, self.beams = room, MAPS[room.name], Beams()
        self.filter = ParticleFilter(self.map, self.beams, 155)

    def scan(self, x, y, heading, room=None):
        """Infrared beams all round. Returns the end of their rows."""
        self.beams.begin(0, 0, 0)
        for mdeg in range(0, 360_000, 15_000):
            mm = (room or self.room).ray(x, y, math.radians((heading + mdeg) / 1000), 6000)
            self.beams.add(HIT, 0, 0, cos(mdeg), sin(mdeg), round(mm), 20)
        return self.beams.end

    def look(self, x, y, heading, way_mm=0, room=None):
        """Those, and an echo from each wall that is square to the robot. Returns the ticks."""
        hits_end = self.scan(x, y, heading, room)
        for mdeg in range(0, 360_000, 90_000):
            mm = (room or self.room).ray(x, y, math.radians(mdeg / 1000), 6000)
            self.beams.add(ECHO, 0, 0, cos(mdeg - heading), sin(mdeg - heading), round(mm), 14)
        return sum(1 for _ in self.filter.update(hits_end, self.beams.end, way_mm, SWING))

    def rows(self):
        return range(0, self.filter.end, PARTICLE_ROW)

    def pose(self, row=0):
        table, (dx, dy) = self.filter.table, self.map.shift
        return table[row] - dx, table[row + 1] - dy, table[row + HEADING] * HEADING_MDEG

    def is_at(self, x, y, heading, row=0, within_mm=30):
        *place, mdeg = self.pose(row)
        return math.dist(place, (x, y)) < within_mm and abs(wrap(mdeg - heading)) < 2000


@settings(max_examples=25)
@given(st.integers(-200, 1100), st.integers(-200, 700), headings)
def test_one_look_finds_the_robot_anywhere_in_a_room_with_no_symmetry(x, y, heading):
    robot = Robot(ELL)
    ticks = robot.look(x, y, heading)
    assert robot.filter.sure and robot.filter.snug and robot.is_at(x, y, heading)
    assert robot.filter.end == PARTICLE_ROW  # once it is sure, it keeps one
    assert robot.filter.drawn <= 2000 and ticks <= 36


@settings(max_examples=15)
@given(st.integers(-200, 500), st.integers(-200, 1200), headings)
def test_in_a_bare_rectangle_it_keeps_both_twins_and_never_chooses(x, y, heading):
    robot = Robot(BOX)
    for _ in range(4):
        robot.look(x, y, heading)
        assert robot.filter.fits and not robot.filter.sure
        for twin in ((x, y, heading), (2000 - x, 1000 - y, heading + 180_000)):
            assert any(robot.is_at(*twin, row) for row in robot.rows())
        costs = [robot.filter.table[row + COST] for row in robot.rows()]
        assert costs[0] == 0 and max(costs) < 20 * NAT


def test_a_dark_wall_that_infrared_sees_through_does_not_choose_between_twins():
    robot = Robot(BOX)
    robot.beams.begin(0, 0, 0)
    for mdeg in range(120_000, 250_000, 10_000):  # the wall behind is 450 mm off
        robot.beams.add(CLEAR, 0, 0, cos(mdeg), sin(mdeg), 1100, 20)
    hits_end = robot.beams.end
    for mdeg, mm in ((0, 2550), (90_000, 1400), (180_000, 450), (270_000, 600)):
        robot.beams.add(ECHO, 0, 0, cos(mdeg), sin(mdeg), mm, 14)
    list(robot.filter.update(hits_end, robot.beams.end, 0, SWING))
    assert robot.filter.fits and not robot.filter.sure
    assert any(robot.is_at(-50, 100, 0, row) for row in robot.rows())


def test_a_second_look_takes_out_the_odometrys_error():
    robot = Robot(ELL)
    robot.look(0, 0, 0)
    list(robot.filter.move(860, 40, 92_000))
    assert not robot.is_at(800, 0, 90_000)
    robot.look(800, 0, 90_000, way_mm=860)
    assert robot.filter.sure and robot.is_at(800, 0, 90_000, within_mm=15)


def test_a_robot_that_is_carried_off_finds_itself_again():
    robot = Robot(ELL)
    robot.look(0, 0, 0)
    assert robot.filter.sure
    robot.look(2000, 300, 130_000)
    assert robot.filter.sure and robot.is_at(2000, 300, 130_000)


def test_in_a_larger_room_than_the_map_nothing_fits():
    robot = Robot(ELL)
    robot.look(0, 0, 0, room=Room("hall", shapely.box(-1900, -1700, 2100, 1800)))
    assert not robot.filter.fits and not robot.filter.sure


def test_a_smaller_room_may_pass_for_a_furnished_corner_but_is_never_snug():
    robot = Robot(ELL)
    robot.look(0, 0, 0, room=Room("cell", shapely.box(-300, -350, 420, 600)))
    assert robot.filter.end and not robot.filter.snug


def test_a_look_with_no_echo_and_no_past_leaves_no_particle():
    robot = Robot(ELL)
    list(robot.filter.update(0, 0, 0, SWING))
    assert robot.filter.end == 0 and not robot.filter.sure


@settings(max_examples=25)
@given(st.integers(-40, 40), st.integers(-40, 40), st.integers(-1500, 1500))
def test_tracking_pulls_a_drifted_pose_back_onto_the_walls(forward_mm, left_mm, turn_mdeg):
    robot = Robot(ELL)
    robot.look(600, 300, 20_000)
    robot.filter.move_one(0, forward_mm, left_mm, turn_mdeg)
    robot.scan(600, 300, 20_000)
    costs = [robot.filter.track(256) for _ in range(3)]
    assert robot.is_at(600, 300, 20_000, within_mm=10) and costs[-1] < NAT // 2


@given(headings, st.integers(-900, 900), st.integers(-900, 900), st.integers(-400_000, 400_000))
def test_each_particle_moves_in_its_own_frame(heading, forward_mm, left_mm, turn_mdeg):
    particles = Robot(BOX).filter
    starts = [(heading + 47_000 * n) % 360_000 // HEADING_MDEG for n in range(40)]
    particles.end = PARTICLE_ROW * len(starts)
    particles.table[: particles.end] = array("H", [w for h in starts for w in (9000, 7000, h, 5)])
    list(particles.move(forward_mm, left_mm, turn_mdeg))
    for row, start in zip(range(0, particles.end, PARTICLE_ROW), starts):
        x, y, after, cost = particles.table[row : row + PARTICLE_ROW]
        moved = complex(forward_mm, left_mm) * 1j ** (start * HEADING_MDEG / 90_000)
        assert abs(complex(x - 9000, y - 7000) - moved) < 1.5 and cost == 5
        assert abs(wrap((after - start) * HEADING_MDEG - turn_mdeg)) <= HEADING_MDEG // 2


def kept(particles):
    table, end = array("H", range(128 * PARTICLE_ROW)), 0
    for particle in particles:
        end = particle_filter._keep(table, end, *particle)
    return [tuple(table[row : row + PARTICLE_ROW]) for row in range(0, end, PARTICLE_ROW)]


@given(st.permutations(range(150)))
def test_a_full_table_keeps_the_likeliest(costs):
    rows = kept((200 * at, 5000, 0, cost) for at, cost in enumerate(costs))
    assert sorted(row[COST] for row in rows) == list(range(128))


@pytest.mark.parametrize("order", [1, -1])
def test_particles_that_coincide_are_kept_as_the_better_one_across_north_too(order):
    better, worse, turned = (5000, 5000, 35900, 3), (5040, 5000, 200, 9), (5000, 5000, 9000, 20)
    assert sorted(kept([better, worse, turned][::order])) == [turned, better]


def test_the_same_looks_give_the_same_particles():
    robots = Robot(BOX), Robot(BOX)
    for robot in robots:
        robot.look(0, 0, 0)
        robot.look(0, 0, 0, way_mm=500)
    first, second = ([robot.pose(row) for row in robot.rows()] for robot in robots)
    assert first and first == second
