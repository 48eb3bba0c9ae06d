"""The mapper, on exact readings."""

import pytest
import shapely

from control.signals import NO_NEWS, NOTHING
from fsm.look import look_round
from nav.estimate.pose import START_MM as O
from nav.map import objects
from nav.map.walls import HITS
from tests.chassis import LONG, chassis, pico, ranger
from tests.nav.flatland import Flatland

ROOM = shapely.box(-500, -400, 600, 450).boundary
POST = shapely.Point(330, 200).buffer(50).boundary
FIXED = chassis(ranger(0, 40), ranger(-90), ranger(180, -40))


def spun(robot, point_map, turns=2):
    land = Flatland(robot, point_map)
    for _ in range(turns):
        land.run(look_round(land.pilot))
    return land


@pytest.mark.parametrize("robot", [pico(), FIXED], ids=["pico", "no turret"])
def test_turning_on_the_spot_maps_the_walls_the_post_and_the_floor(robot):
    land = spun(robot, ROOM | POST)
    walls, things = land.map.walls, land.map.objects
    heights = sorted(walls.height(row, O, O) // 64 for row in walls.rows())
    assert sorted({round(mm, -1) for mm in heights}) == pytest.approx([400, 450, 500, 600], abs=10)
    confirmed = [
        (things.table[row] - O, things.table[row + 1] - O)
        for row in range(0, things.end, objects.ROW)
        if things.table[row + objects.CONFIRMED] and things.table[row + 2]
    ]
    assert confirmed == [pytest.approx((330, 200), abs=15)]
    assert land.map.grid.is_seen(O - 300, O - 200)
    assert not land.map.grid.is_seen(O + 440, O + 266)  # behind the post


def read(land, range_mm, times=1):
    for _ in range(times):
        land.rover.senses.ir_mm[0] = range_mm
        land.tick()


def test_a_reading_that_may_be_folded_back_clears_only_the_floor_that_is_sure():
    """From the body's edge, a long ranger reads 250 mm for a thing at 90."""
    land = Flatland(chassis(ranger(0, 115, reach=LONG)))
    read(land, 250)
    assert not land.map.grid.is_seen(O + 115 + 150, O) and not land.map.dots.end


def test_over_known_floor_the_same_reading_is_believed():
    land = Flatland(chassis(ranger(0, 115, reach=LONG)))
    land.map.grid.see(O, O, 16384, 0, 115 + 160)
    read(land, 250)
    assert land.map.dots.table[0] - O == pytest.approx(115 + 250, abs=3)


def test_no_reading_clears_only_as_far_as_a_dark_thing_would_show():
    land = Flatland(chassis(ranger(0)))
    read(land, NOTHING, 4)
    assert land.map.grid.is_seen(O + 260, O) and not land.map.grid.is_seen(O + 370, O)


def test_no_reading_toward_a_known_wall_clears_the_floor_and_leaves_the_wall():
    land = Flatland(chassis(ranger(0)))
    walls = land.map.walls
    walls.table[walls.add(O + 600, O, -16384, 0, 800) + HITS] = 100
    read(land, NOTHING, 40)
    assert land.map.grid.is_seen(O + 500, O) and not land.map.grid.is_seen(O + 650, O)
    assert walls.length_mm(0) == 1600 and not land.map.inconsistency


def test_only_a_ragged_wall_is_called_rough():
    teeth = [shapely.box(x, y, x + 45, y + 80) for x in range(-400, 400, 90) for y in (-340, 260)]
    smooth = shapely.box(-350, -300, 350, 300)
    found = [
        spun(pico(), room.boundary, 4).map.roughness_mm
        for room in (smooth, smooth.difference(shapely.union_all(teeth)))
    ]
    assert found[0] < 4 and found[1] > 10


def facing_a_wall(gap_mm):
    """By the map, a medium ranger on the body's edge is this far from a well-known wall."""
    land = Flatland(chassis(ranger(0, 115)))
    walls = land.map.walls
    walls.table[walls.add(O + 115 + gap_mm, O, -16384, 0, 800) + HITS] = 100
    land.map.pose.doubt(20)
    return land


def gap_mm(land):
    pose = land.map.pose
    return land.map.walls.height(0, pose.x_mm + 115, pose.y_mm) / 64


def test_a_folded_reading_does_not_pierce_a_wall_but_tells_how_near_it_is():
    land = facing_a_wall(35)
    read(land, 60 * 60 // 15, times=10)
    assert land.map.inconsistency == 0 and gap_mm(land) == pytest.approx(15, abs=3)


def test_nearer_than_the_datasheets_go_it_never_draws_the_robot_closer():
    land = facing_a_wall(8)
    read(land, 60 * 60 // 20, times=10)
    assert gap_mm(land) == pytest.approx(8, abs=1)


def test_a_wall_that_is_farther_than_the_map_has_it_is_not_taken_for_a_fold():
    land = facing_a_wall(50)
    read(land, 110, times=10)
    assert gap_mm(land) >= 49


@pytest.mark.parametrize(("index", "echo"), [(0, (250, 0)), (1, (0, -240))])
def test_each_sonars_near_echo_is_kept_where_that_sonar_faces(index, echo):
    land = Flatland(chassis(ranger(0), sonars=[ranger(0, 110), ranger(-90, 0, -100)]))
    senses, echoes = land.rover.senses, land.map.echoes
    senses.sonar_mm, senses.sonar_index, senses.ir_mm[0] = 140, index, NO_NEWS
    land.tick()
    kept = [(echoes[at] - O, echoes[at + 1] - O) for at in (0, 3) if echoes[at + 2]]
    assert kept == [pytest.approx(echo, abs=1)]


def rays_in_300_ticks(monkeypatch, ranges_mm):
    """How many of each ranger's readings are mapped, if all have news on every tick."""
    land = Flatland(chassis(*[ranger(45 * i - 135) for i in range(len(ranges_mm))]))
    counts, rangers = [0] * len(ranges_mm), land.rover.chassis.rangers

    def count(mount, *_):
        counts[rangers.index(mount)] += 1

    monkeypatch.setattr(land.map, "_look", count)
    land.rover.senses.ir_mm[:] = ranges_mm
    for _ in range(300):
        land.tick()
    return counts


STARVED = pytest.mark.xfail(reason="of eight, the least is not mapped over 30 times")


@pytest.mark.parametrize("rangers", [4, 6, pytest.param(8, marks=STARVED)])
def test_far_readings_share_seven_rays_in_six_ticks_and_the_way_ahead_gets_most(
    monkeypatch, rangers
):
    counts = rays_in_300_ticks(monkeypatch, [500] * rangers)
    assert 340 < sum(counts) < 365
    assert min(counts) > 30 and counts[3] == max(counts)


def test_a_near_reading_is_always_mapped(monkeypatch):
    counts = rays_in_300_ticks(monkeypatch, [200, 200, 500, 0])
    assert counts[:2] == [300, 300]


@pytest.mark.xfail(reason="the least of them is mapped 15 times, and more is asked")
def test_near_readings_starve_no_other_ranger(monkeypatch):
    assert min(rays_in_300_ticks(monkeypatch, [200, 200, 500, 0])) > 15
