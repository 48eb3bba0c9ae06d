"""Whole runs of the robots that have two wheels and a lidar."""

import math
from itertools import groupby, pairwise

import pytest
import shapely

from trundle.sim.faults import Fault
from trundle.sim.run import Plan, simulate
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs
from trundle.sim.worlds.room import Room

QUIET = ("snapshot_s=0",)


def test_cover_sweeps_close_to_the_ceiling_and_touches_nothing():
    result = simulate(Plan(board="roomba", settings=QUIET), 11).result
    assert (result["end"], result["contacts"], result["touches"]) == ("done", 0, 0)
    assert result["coverage"] > 0.96 * result["ceiling"]


def test_a_shoe_is_felt_mapped_and_gone_round():
    result = simulate(Plan(board="xrp", house=("low",), settings=QUIET), 1).result
    assert result["contacts"] and result["touches"], "it never met the shoe"
    assert result["end"] == "done" and result["longest_push"] < 2.5
    assert result["coverage"] > 0.85 * result["ceiling"]


@pytest.mark.parametrize("board", ["xrp", "roomba"])
@pytest.mark.parametrize(("fault", "name"), [("stall", "stalled"), ("wheel_dead", "wheel_dead")])
def test_wheels_that_do_not_turn_end_the_run(board, fault, name):
    plan = Plan(board=board, faults=(Fault(fault, 5),), timeout_s=13, settings=QUIET)
    assert simulate(plan, 1).result["fault"] == name


def test_wheels_stop_within_a_second_of_being_picked_up():
    with open_session("course", 1, board="xrp") as session:
        session.wait_for("ready")
        assert session.ask("start snapshot_s=0").startswith("ok")
        session.advance(6)
        body = session.world.body
        assert body.powered
        session.inject("kidnap")
        session.advance(1)
        assert body.carry and not body.powered


def test_goto_arrives():
    result = simulate(Plan("goto", board="xrp"), 3).result
    assert (result["end"], result["contacts"]) == ("done", 0) and result["goal_error"] < 0.05


def test_it_keeps_out_of_a_zone_joins_lanes_without_stopping_and_comes_home():
    room = Room("box", shapely.box(0, 0, 2200, 1150), start=(400.0, 575.0, 0.0))
    with open_session(room, 1, board="xrp") as session:
        session.wait_for("ready")
        assert session.ask("keepout x0_mm=1400 y0_mm=-700 x1_mm=2000 y1_mm=700").startswith("ok")
        assert session.ask("start return_home=1 snapshot_s=0").startswith("ok")
        assert session.wait_for(("done", "fault"), 150).text.startswith("done")
        body = session.world.body
        states = [line for line in session.port().lines if line.text.startswith("state")]
        lanes = [line.t_us for line in states if pairs(line.text)["name"] == "SWEEP_LANE"]
        path = body.poses_between(lanes[0], lanes[-1])[::5]
    assert 1650 < max(x + 150 * math.cos(heading) for x, _, heading in body.trail) < 1800
    steps = groupby(pairwise(path), lambda step: math.dist(step[0][:2], step[1][:2]) > 8)
    legs = [[pose[2] for pose, _ in leg] for moving, leg in steps if moving]
    assert any(max(leg) - min(leg) > 3 and len(leg) > 60 for leg in legs)
    assert not body.contacts
    assert math.dist(body.trail[-1][:2], (400, 575)) < 60
