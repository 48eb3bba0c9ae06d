"""Lanes room by room, in a flat whose two rooms lie at an angle to each other."""

import math
from types import SimpleNamespace

import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from control.fixed import ONE
from nav.estimate.pose import START_MM as O
from nav.lidar.scan import Scan
from nav.lidar.wall_direction import wall_direction
from nav.map.grid import OCCUPIED, TRIED
from nav.map.occupancy import Occupancy
from nav.plan.rooms import RoomLanes
from tests.chassis import chassis, ranger
from tests.nav.steps import finish
from trundle.sim.worlds.room import Post, Room

KITCHEN = shapely.box(-1000, -600, 1000, 600)
STUDY = affinity.rotate(shapely.box(1450, -1000, 2650, 1000), 20)
FLAT = Room("", shapely.union_all([KITCHEN, STUDY, shapely.box(900, -200, 1700, 200)]))


def seen_from(room, x=0, y=0):
    scan = Scan(200)
    for step in range(200):
        scan.add(step * 1800, round(room.ray(x, y, math.radians(step * 1.8), 6000)))
    return SimpleNamespace(scan=scan)


def off_deg(mdeg, deg, period):
    return abs((mdeg / 1000 - deg + period / 2) % period - period / 2)


@settings(max_examples=20)
@given(st.integers(0, 89), st.integers(-180_000, 180_000))
def test_the_walls_direction_is_found_among_posts_at_any_heading(deg, heading_mdeg):
    room = Room("", affinity.rotate(KITCHEN, deg), [Post(300, 200, 60), Post(-350, 0, 40)])
    pose = SimpleNamespace(heading_mdeg=heading_mdeg)
    mdeg = finish(wall_direction(SimpleNamespace(deskewer=seen_from(room), pose=pose), 0))
    assert off_deg(mdeg - heading_mdeg, deg, 90) < 1


def test_a_round_room_has_no_direction():
    room = Room("", shapely.Point(0, 0).buffer(300))
    mapper = SimpleNamespace(deskewer=seen_from(room), pose=SimpleNamespace(heading_mdeg=0))
    assert finish(wall_direction(mapper, 12345)) == 12345


def test_one_room_is_finished_before_the_next_and_each_along_its_own_length():
    grid, inner = Occupancy(), FLAT.floor.buffer(-200)
    for x in range(-1104, 3100, 32):
        for y in range(-1296, 1300, 32):
            point = shapely.Point(x, y)
            if inner.contains(point):
                grid.see(O + x, O + y, ONE, 0, 8)
            elif FLAT.floor.contains(point):
                grid.sweep(O + x, O + y, ONE, 0, 30, 30)
            else:
                grid.mark(O + x, O + y, 20, OCCUPIED)
    centres = FLAT.floor.buffer(-105)
    planner = SimpleNamespace(is_wanted=lambda x, y: centres.contains(shapely.Point(x - O, y - O)))
    mapper = SimpleNamespace(grid=grid, pose=SimpleNamespace(heading_mdeg=0))
    mapper.walls = SimpleNamespace(end=0)
    lanes = RoomLanes(mapper, planner, chassis(ranger(0)))
    finish(lanes.lay_out(220))
    x, y, driven = O, O, []
    for _ in range(40):
        mapper.deskewer = seen_from(FLAT, x - O, y - O)
        if not (swath := finish(lanes.next_lane(x, y, False))):
            break
        for along in (*range(0, swath.length_mm, 40), swath.length_mm):
            x, y = swath.x_at(along), swath.y_at(along)
            grid.sweep(x, y, swath.cos, swath.sin, 230, 210)
            grid.mark(x, y, 60, TRIED)
        if swath.length_mm > 800:
            middle = shapely.Point(swath.x_at(400) - O, swath.y_at(400) - O)
            driven.append((STUDY.contains(middle), math.degrees(math.atan2(swath.sin, swath.cos))))
    assert swath is None
    rooms = [in_study for in_study, _ in driven]
    assert rooms == sorted(rooms) and min(rooms.count(False), rooms.count(True)) >= 3
    for in_study, deg in driven:
        assert off_deg(deg * 1000, 110 if in_study else 0, 180) < 2
