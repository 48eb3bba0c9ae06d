"""A Roomba at an open stair, at its dock, and under its Clean button."""

import math

import pytest
import shapely

from trundle.sim.devices.create.interface import PASSIVE
from trundle.sim.session import image_for, open_session
from trundle.sim.worlds.room import Room
from trundle.sim.worlds.rooms import choose_world

EDGE_MM = 1500
LANDING = Room("landing", shapely.box(0, 0, 3000, 2600), drop=shapely.box(EDGE_MM, 0, 3000, 2600))


@pytest.fixture(scope="module")
def image():
    return image_for("roomba")


def switch_on(image, world="course", **options):
    session = open_session(world, 1, image=image, **options)
    session.wait_for("ready")
    session.advance(3)
    return session


def least_wheel_room_mm(world):
    return min(EDGE_MM - x - 117.5 * abs(math.sin(heading)) for x, _, heading in world.body.trail)


@pytest.mark.parametrize("degrees", [0, 45, -75])
def test_driven_at_a_drop_again_and_again_it_keeps_its_wheels_on_the_floor(image, degrees):
    heading = math.radians(degrees)
    start = 1350 - 700 * math.cos(heading), 1300 - 700 * math.sin(heading), heading
    with switch_on(image, LANDING, start=start) as session:
        session.ask("set speed_mm_s=400")
        for _ in range(30):
            session.send("drive 400 0 0")
            session.advance(0.2)
        world = session.world
        assert max(x for x, _, _ in world.body.trail) > EDGE_MM - 160  # a sensor was over it
        assert not world.body.falls and least_wheel_room_mm(world) > 10


def test_cover_feels_its_way_along_the_edge_with_its_brushes_on(image):
    with switch_on(image, LANDING, start=(1200, 400, 0)) as session:
        session.ask("start")
        session.advance(45)
        world = session.world
        along = [y for x, y, _ in world.body.trail if x > EDGE_MM - 160]
        assert max(along) - min(along) > 1000 and world.create.brushes == 7
        assert not world.body.falls and least_wheel_room_mm(world) > 10
        session.ask("stop")
        session.advance(0.1)
        assert not world.create.brushes


def test_only_a_person_can_reverse_it_over_an_edge_and_the_simulator_counts_that(image):
    with switch_on(image, LANDING, start=(1250, 1300, math.pi)) as session:
        session.ask("move -500")
        assert "wheel_drop" in session.wait_for(("done", "fault"), 8).text
        assert session.world.body.falls == 1


def test_it_leaves_its_dock_first_and_goes_home_to_charge_there(image):
    with switch_on(image, house=["docked"]) as session:
        world = session.world
        session.ask("start")
        session.wait_for("state name=UNDOCK")
        session.advance(14)
        session.ask("stop")
        assert math.dist(world.pose[:2], world.start[:2]) > 300
        session.advance(1)
        session.ask("home")
        session.wait_for("state name=DOCK", 30)
        session.advance(1)
        assert world.create.cleaning  # by its own program, which a stop must end too
        session.ask("stop")
        session.advance(0.1)
        assert not world.body.powered
        session.advance(1)
        session.ask("home")
        assert session.wait_for(("done", "fault"), 40).text.startswith("done")
        volts = world.body.resting_v
        session.advance(3)
        assert world.body.docked and world.body.resting_v > volts and not world.body.contacts


@pytest.mark.parametrize("house", [[], ["docked"]])
def test_clean_starts_and_stops_a_run_and_never_the_roombas_own(image, house):
    with switch_on(image, house=house) as session:
        create = session.world.create
        for line in ("ok mission=cover", "stopped"):
            create.sensors.pressed_until_us = session.world.now_us + 400_000
            session.wait_for(line)
            for _ in range(100):
                session.advance(0.02)
                assert not create.cleaning
        assert create.mode == PASSIVE and not session.world.body.powered


def test_a_polygon_may_have_a_drop(tmp_path):
    square, stair = "[[0,0],[3,0],[3,2],[0,2]]", "[[2,0],[3,0],[3,2],[2,2]]"
    (path := tmp_path / "landing.json").write_text(f'{{"outline": {square}, "drops": [{stair}]}}')
    room = choose_world(str(path))
    assert room.floor.area == 4e6 and room.ray(500, 1000, 0, 9000) == 2500
