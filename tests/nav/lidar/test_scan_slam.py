"""Scan matching, loops, and finding a scan on the map."""

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from nav.estimate.pose import START_MM as O
from nav.lidar import saved_map
from nav.map import surfel_map
from nav.map.grid import OCCUPIED, SWEPT
from tests.nav.lidar.surveyor import Surveyor, finish
from trundle.sim.worlds.room import Post, Room

BOX = Room("box", shapely.box(-1000, -800, 1800, 1100))
ELL = Room("ell", BOX.outline.difference(shapely.box(900, 400, 1800, 1100)))


def mapped(room, *poses):
    surveyor = Surveyor(room)
    for pose in poses or [(0, 0, 0), (500, -300, 40)]:
        surveyor.draw(*pose)
    return surveyor


def surfels(surveyor):
    table, end = surveyor.slam.map.table, surveyor.slam.map.tally[surfel_map.END]
    rows = range(surfel_map.ROW, end, surfel_map.ROW)
    return [(table[r] - O, table[r + 1] - O) for r in rows if table[r + 2] >= surfel_map.HIT]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(-70, 70), st.integers(-70, 70), st.floats(-2, 2))
def test_a_scan_corrects_a_pose_that_is_near(x_mm, y_mm, degrees):
    surveyor = mapped(ELL)
    surveyor.believe(200 + x_mm, -100 + y_mm, 70 + degrees, doubt_mm=70)
    surveyor.track(200, -100, 70)
    assert surveyor.belief()[:2] == approx((200, -100), abs=5)
    assert surveyor.belief()[2] == approx(70, abs=0.25)


def test_wheels_that_ran_on_are_taken_back_however_sure_the_pose_was():
    surveyor = mapped(ELL)
    for _ in range(8):
        surveyor.track(500, -300, 40)
    surveyor.believe(730, -300, 40)
    surveyor.track(500, -300, 40)
    assert surveyor.belief()[:2] == approx((500, -300), abs=8)


def test_a_bare_corridor_leaves_the_way_along_it_to_the_odometry():
    surveyor = mapped(Room("corridor", shapely.box(-20000, -600, 20000, 600)), (0, 0, 0))
    surveyor.believe(345, 40, 1, doubt_mm=50)
    surveyor.track(300, 0, 0)
    assert surveyor.belief() == (approx(345, abs=2), approx(0, abs=3), approx(0, abs=0.2))


def test_a_loop_that_has_drifted_is_closed_and_both_maps_are_mended():
    ring = shapely.box(-500, -500, 4500, 3700).difference(shapely.box(500, 500, 3500, 2700))
    path = shapely.LineString([(0, 0), (4000, 0), (4000, 3200), (0, 3200), (0, 300)])
    surveyor = Surveyor(Room("ring", ring))
    slam, grid = surveyor.slam, surveyor.mapper.grid
    for step in range(29):
        x, y = path.interpolate(step / 30, normalized=True).coords[0]
        surveyor.draw(x, y, 0, believed=(x + 9 * step, y, 0), far_mm=1000)

    def misplaced_mm():
        return max(ring.boundary.distance(shapely.Point(place)) for place in surfels(surveyor))

    assert misplaced_mm() > 200 and not grid.at(O - 500, O + 2000) & OCCUPIED
    surveyor.believe(270, 0, 0)
    surveyor.look(0, 0, 0, far_mm=1000)
    slam._tracked.set(O + 270, O, 0)  # as if it fitted the new part of the map there
    assert finish(slam.close_loop())
    finish(surveyor.mapper._mend())
    surveyor.mapper.finish_mending()
    assert surveyor.belief()[:2] == approx((0, 0), abs=10) and misplaced_mm() < 70
    assert any(grid.at(O + x, O + 2000) & OCCUPIED for x in (-540, -500, -460))
    assert grid.is_seen(O - 380, O + 2000)


def test_a_thing_that_has_gone_is_forgotten():
    post = Post(0, 600, 40)
    surveyor = mapped(BOX.with_posts([post]), (0, 0, 0))

    def at_the_post():
        return [(x, y) for x, y in surfels(surveyor) if abs(x) + abs(y - 600) < 100]

    before = len(surfels(surveyor)) - len(at_the_post())
    assert at_the_post()
    surveyor.room = BOX
    for turn in range(18):
        surveyor.draw(0, 0, turn)
    surveyor.slam.map.fade(surveyor.mapper.grid, 0, 1000)
    assert not at_the_post() and len(surfels(surveyor)) >= before


@pytest.mark.parametrize("pose", [(1400, -400, 200), (-600, 700, 33)])
def test_a_scan_is_found_anywhere_with_a_thing_added(pose):
    surveyor = mapped(ELL)
    surveyor.room = ELL.with_posts([Post(100, -400, 60)])
    assert surveyor.find(*pose) == approx(pose, abs=10)


def test_a_symmetric_room_is_not_guessed_at_unless_a_hint_settles_it():
    surveyor, pose = mapped(BOX), (1200, -300, 10)
    assert surveyor.find(*pose) is None
    assert surveyor.find(*pose, hint=(1150, -250)) == approx(pose, abs=10)


def test_another_room_is_not_taken_for_the_map():
    surveyor = mapped(ELL)
    surveyor.room = Room("other", shapely.box(-1300, -500, 900, 800))
    assert surveyor.find(0, 0, 0) is None


def test_a_saved_map_comes_back_whole_and_the_robot_is_found_on_it():
    first, second = mapped(ELL), Surveyor(ELL)
    first.mapper.grid.sweep(O, O, 16384, 0, 200, 200)
    saved = [bytes(buffer) for buffer in saved_map.buffers(first.mapper)]
    for blank in saved_map.blanks(second.mapper):
        memoryview(blank).cast("B")[:] = saved.pop(0)
    grid = second.mapper.grid
    assert second.mapper.lost and not saved and surfels(second) == surfels(first)
    assert grid.at(O, O) & SWEPT and grid.swept_quarters() == first.mapper.grid.swept_quarters()
    assert second.find(-500, 300, 90) == approx((-500, 300, 90), abs=10)
    saved_map.forget_cleaning(second.mapper)
    assert not grid.at(O, O) & SWEPT and not grid.swept_quarters()


def test_the_walls_near_the_robot_are_tracked():
    surveyor = Surveyor(BOX)
    mapper, walls = surveyor.mapper, surveyor.mapper.straight_walls
    for pose in [(0, 0, 0), (500, -300, 40), (900, 400, 100)]:
        surveyor.draw(*pose)
        finish(mapper.features.extract(surveyor.scan))
        finish(walls.track(mapper.features, surveyor.slam.placement))
    heights_mm = sorted(walls.height(row, O, O) / 64 for row in walls.rows())
    assert heights_mm == approx([800, 1000, 1100, 1800], abs=4)
