"""Hills of other shapes, and awkward ways onto them."""

import dataclasses
import math
import re
import shutil

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from control.touch import TouchSenses
from filters.knock import Knock
from nav.estimate.dead_reckoning import DeadReckoning
from trundle.image.build import FOLDERS, ROBOT_ROOT, make_image
from trundle.sim.faults import Fault
from trundle.sim.run import Plan, simulate
from trundle.sim.session import open_session
from trundle.sim.stages.hill import STAGE
from trundle.sim.worlds.hill.shapes import Cone, Deck, Hill
from trundle.sim.worlds.hill.terrain import HillRoom
from trundle.sim.worlds.room import Post, Room


@dataclasses.dataclass(frozen=True)
class TwoFlights(Hill):
    """Half-way up its ramp is a landing."""

    def height_at(self, x, y):
        share = super().height_at(x, y) / self.height
        return self.height * (min(share, 1 / 3) + max(share - 2 / 3, 0)) * 1.5


RAMP = Hill(0, 0, 0, 300, 450, 150, (560, 0, 0, 0))
HILLS = {
    "one wheel beside a steep ramp": (RAMP, (1200, 400, math.pi)),
    "across the corner of its foot": (RAMP, (1150, 650, 1.2 * math.pi)),
    "up a ridge, and down it": (Hill(0, 0, 0, 300, 300, 120, (750,) * 4), (1250, 1250, -2.356)),
    "a pointed cone": (Cone(0, 0, 0, 0, 0, 150, (700,) * 4), (1100, 200, math.pi)),
    "a narrow ramp": (Deck(0, 0, 0, 300, 600, 150, RAMP.runs, (0, 560)), (1200, 280, math.pi)),
    "up the edge of a mound": (Hill(0, 0, 0, 300, 600, 150, (700,) * 4), (320, 1500, -1.571)),
    "a landing": (TwoFlights(0, 0, 0, 300, 450, 220, (1500, 0, 0, 0)), (2100, 0, math.pi)),
}


@pytest.mark.parametrize("name", HILLS)
def test_it_reaches_the_middle_and_the_floor_with_every_wheel_down(create_image, seed_of, name):
    hill, start = HILLS[name]
    room = HillRoom(shapely.box(-1700, -1700, 2600, 1700), (), hill, Post(-1700, 0, 1), 0)
    room.start = start
    plan = Plan("hill", room, image=create_image, timeout_s=110)
    result = simulate(plan, seed_of(1)).result
    assert STAGE.succeeded(result) and result["summit_error"] < 0.15 and not result["overhangs"]


@pytest.mark.parametrize(("y", "heading"), [(2750, 0.3), (200, -0.05)])
def test_it_leaves_a_wall_that_its_bumper_has_missed(create_image, seed_of, y, heading):
    room = Room("hall", shapely.box(0, 0, 6000, 3000), start=(300, y, heading))
    plan = Plan("hill", room, image=create_image, faults=(Fault("bumper_dead", 0),), timeout_s=14)
    result = simulate(plan, seed_of(1)).result
    assert 0 < result["longest_hug"] < 0.7


def test_wheels_that_spin_from_the_start_are_noticed(create_image):
    """Seed 0 draws a Create 1, and a floor on which they do."""
    room = Room("hall", shapely.box(0, 0, 6000, 3000), start=(176, 1500, math.pi))
    plan = Plan("hill", room, image=create_image, faults=(Fault("bumper_dead", 0),), timeout_s=8)
    assert simulate(plan, 0).result["pose_error"] < 0.25


def test_wheels_that_spin_at_the_foot_begin_no_climb(switch_on):
    """Seed 411 draws a Create 1, and a floor on which they do. The ramp's side holds it."""
    hill = Hill(0, 0, 0, 390, 520, 234, (1417, 0, 0, 0))
    room = HillRoom(shapely.box(-900, -1700, 3300, 1700), (), hill, Post(-900, 0, 1), 0)
    room.start = 2100, -740, math.radians(141)
    session = switch_on(room, 411)
    session.ask("start")
    session.wait_for("state name=MOUNT", 10)
    assert session.wait_for("state", 10).text == "state name=APPROACH"


def test_a_floor_that_passed_for_the_top_does_not_end_the_run(switch_on):
    """In mid-climb it is put on level floor, behind a partition that keeps it from the hill."""
    floor = shapely.box(-900, -900, 2000, 3000) - shapely.box(-900, 1100, 1900, 1150)
    room = HillRoom(floor, (), RAMP, Post(-900, 0, 1), 0)
    room.start = 1200, 0, math.pi
    session = switch_on(room, 1)
    session.ask("start")
    session.wait_for("state name=CLIMB", 15)
    session.advance(1.6)
    session.world.body.place((0, 2400, math.pi))
    session.wait_for("state name=DESCEND", 120)
    assert session.wait_for(("state", "done", "fault"), 90).text == "state name=CHOOSE"


def test_the_edge_of_a_rug_at_the_foot_is_no_ridge(switch_on):
    """The rug is laid during the climb, and ends where the wall stops the robot."""
    room = HillRoom(shapely.box(-900, -900, 1250, 900), (), RAMP, Post(-900, 0, 1), 10)
    room.start = 1050, 0, math.pi
    session = switch_on(room, 1)
    session.ask("start")
    session.wait_for("state name=SUMMIT", 20)
    room.rug = Post(-8930, 0, 10_000)
    assert session.wait_for(("done", "fault"), 50).text.startswith("done")


GRAZED = pytest.mark.xfail(reason="an arc only grazes the ramp's corner, which is taken for flat")


@pytest.mark.parametrize("y_mm", [-400, pytest.param(0, marks=GRAZED), 200])
def test_a_narrow_ramp_is_found_by_going_round_the_hill(tmp_path, y_mm):
    """The straight runs are cut short, and the robot starts behind the hill."""
    for folder in FOLDERS:
        shutil.copytree(ROBOT_ROOT / folder, tmp_path / folder)
    source = tmp_path / "fsm/hill/circle.py"
    source.write_text(re.sub(r"(_PATIENCE_MARKS = const\()\d+", r"\g<1>0", source.read_text()))
    hill = Deck(0, 0, 0, 300, 600, 150, RAMP.runs, (-280, 280))
    room = HillRoom(shapely.box(-2500, -2500, 2500, 2500), (), hill, Post(-2500, 0, 1), 0)
    room.start = -800, y_mm, 0
    image = make_image("pico_create", source=True, root=tmp_path)
    with open_session(room, 1, image=image) as robot:
        robot.wait_for("ready")
        robot.ask("start")
        robot.wait_for("state name=CIRCLE", 6)
        assert robot.wait_for("state", 45).text == "state name=CONFIRM"
        robot.wait_for("state name=CLIMB", 30)


@given(st.integers(-300, 300))
def test_a_new_slope_is_no_knock(mg):
    knock = Knock(360)
    assert not any(knock.update(each) for each in [0] * 4 + [mg] * 8)


@given(st.integers(400, 2000), st.floats(0, 1), st.sampled_from([-1, 1]))
def test_a_knock_is_felt_however_it_falls_across_two_readings(mg, share, sign):
    knock, first = Knock(360), int(mg * share)
    felt = {knock.update(sign * each) for each in (0, 0, first, mg - first, 0, 0, 0)}
    assert felt == {0, sign}


def test_a_held_body_is_noticed_when_it_starts_again_before_it_has_stopped():
    pose, senses, noticed = DeadReckoning(), TouchSenses(), False
    senses.dt_ms, senses.travel_um = 20, 6000
    for told_mm_s in [200] * 30 + [0] * 4:
        pose.update(senses, told_mm_s)
    for told_mm_s in [*range(16, 300, 16), 300, 300]:
        pose.update(senses, told_mm_s)
        noticed = noticed or pose.blocked
    assert noticed
