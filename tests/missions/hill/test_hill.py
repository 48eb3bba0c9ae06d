"""The whole image of pico_create, on MicroPython."""

import math

import pytest
import shapely

from trundle.errors import BadInput
from trundle.sim.devices.create.interface import PASSIVE
from trundle.sim.faults import Fault
from trundle.sim.run import Plan, simulate
from trundle.sim.stages.hill import STAGE
from trundle.sim.worlds.room import Post, Room

ENDS = ("done", "stopped", "fault")


def box(side_mm, start=None):
    return Room("box", shapely.box(0, 0, side_mm, side_mm), start=start)


def driving(session):
    assert session.ask("start") == "ok mission=hill"
    session.advance(2.5)
    assert session.world.body.powered
    return session


@pytest.mark.parametrize(
    ("model", "room", "fault"),
    [
        ((1,), {"degrees": 9, "start": (900, 900, -0.4)}, "drop_dead"),
        ((2, 1, True), {"degrees": 15, "posts": [Post(1550, 900, 40)]}, "create_noisy"),
        ((2, 0), {}, "bumper_stuck"),
    ],
)
def test_it_climbs_to_the_top_and_comes_down(create_image, ramp_room, seed_of, model, room, fault):
    plan = Plan("hill", ramp_room(**room), image=create_image, faults=(Fault(fault, 5),))
    result = simulate(plan, seed_of(*model)).result
    assert STAGE.succeeded(result) and result["summit_error"] < 0.15 and result["seconds"] < 120


@pytest.mark.parametrize("fault", ["wall_dead", "bumper_dead", "bumper_stuck"])
def test_no_bump_at_full_speed_is_taken_for_a_hill(create_image, fault):
    settings, faults = ("give_up_s=30", "speed_mm_s=400"), (Fault(fault, 0),)
    plan = Plan("hill", box(1500), image=create_image, settings=settings, faults=faults)
    result = simulate(plan, 3).result
    assert (result["fault"], result["false_hills"]) == ("no_hill", 0) and result["contacts"] > 3


def test_cells_larger_than_the_room_still_find_the_hill(switch_on, ramp_room):
    session = switch_on(ramp_room(start=(400, 1000, math.pi)), 3)
    session.ask("start cell_mm=2000")
    assert session.wait_for(("state name=CLIMB", *ENDS), 150).text == "state name=CLIMB"


@pytest.mark.parametrize(
    ("fault", "seconds", "ending"),
    [
        ("stop", 0.06, "stopped"),
        ("ctrl_c", 0.06, "stopped"),
        ("exception", 0.06, "fault name=exception"),
        ("hang", 0.7, "fault name=watchdog"),
        ("i2c_dead", 0.2, "fault name=imu_dead"),
        ("create_silent", 0.14, "fault name=create_silent"),
        ("battery_flat", 0.8, "fault name=battery_flat"),
        ("lifted", 0.06, "fault name=wheel_drop"),
        ("stall", 2.5, "fault name=stalled"),
        ("kidnap", 0.4, "fault name=wheel_drop"),
        ("wheel1_dead", 8, "fault name=wheel_dead"),
    ],
)
def test_the_wheels_stop_on_every_way_out(switch_on, seed_of, fault, seconds, ending):
    session = driving(switch_on(box(4000, (1000, 2000, 0)), seed_of(1 + len(fault) % 2)))
    session.inject(fault)
    session.advance(seconds)
    assert not session.world.body.powered
    stopped_us = session.world.body.motors_off_us
    session.advance(2.5)
    (line,) = (line for line in session.lines() if line.startswith(ENDS))
    assert line.startswith(ending) and session.world.create.mode == PASSIVE
    assert session.world.body.motors_off_us == stopped_us


def test_play_starts_pauses_and_resumes(switch_on):
    session = switch_on(box(4000, (1000, 2000, 0)), 1)
    for powered in (True, False, True):
        session.inject("play")
        session.advance(2.5)
        assert session.world.body.powered == powered


def test_a_create_that_is_off_is_named_and_found_when_it_is_on(switch_on):
    session = switch_on(box(4000), 1)
    session.inject("create_silent")
    session.advance(1)
    assert session.ask("start").startswith("error name=create_silent")
    session.world.create.muted = False
    session.advance(1)
    assert session.ask("start") == "ok mission=hill"
    with pytest.raises(BadInput, match="needs a robot with sonar"):
        session.inject("sonar_dead")


def test_a_sleeping_create_2_is_woken(switch_on, seed_of):
    session = switch_on(box(4000, (1000, 2000, 0)), seed_of(2))
    session.advance(1)
    session.world.create.put(bytes((173,)), session.world.now_us)
    session.world.create.asleep = True
    session.advance(3)
    driving(session)


def test_the_image_holds_nothing_of_the_vacuum(create_image):
    modules = {name.partition(".")[0] for name in create_image.files}
    assert "fsm/hill/climb" in modules
    assert not modules & {"fsm/cover/perimeter", "nav/rangers/mapper", "drivers/sharp"}
