"""What keeps the robot off the things beside it: shadows, the outline, and the anchor."""

import math
from array import array
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control.fixed import cos, sin
from nav.estimate.cloned_pose import ClonedPose
from nav.estimate.ekf import JACOBIAN_ONE
from nav.estimate.pose import FINE, Pose, X
from nav.estimate.pose import START_MM as O
from nav.map.grid import BLOCKED, TRIED, Grid
from nav.map.obstacle_points import ObstaclePoints
from nav.map.point_map import PointMap
from nav.map.walls import Walls
from nav.plan.boundary import nearest_edge
from nav.rangers.occlusion_grid import OcclusionGrid

CHASSIS = SimpleNamespace(rangers=[None] * 4, lag_ms=120)
offsets = st.integers(-3000, 3000)


def ray(x, y, heading, range_mm, side_noise_mm=2):
    c, s = cos(heading), sin(heading)
    return SimpleNamespace(
        x_mm=x,
        y_mm=y,
        cos=c,
        sin=s,
        range_mm=range_mm,
        side_noise_mm=side_noise_mm,
        end_x_mm=x + (range_mm * c >> 14),
        end_y_mm=y + (range_mm * s >> 14),
    )


def shaded(x, y):
    """A robot that faces along x, with a dot 60 mm off its left side."""
    shadows = OcclusionGrid(115)
    shadows.reset(x, y, 60)
    shadows.tend(x, y, array("H", (x, y + 165, 5)), 3)
    return shadows


def spots(shadows, x, y, walls=None):
    discs, body = array("H", range(49 * 3)), array("i", (x, y, 16384, 0, 115, 105))
    end = shadows.list_near(body, walls or Walls(Pose(CHASSIS, 2)), discs)
    return [(discs[at] - x, discs[at + 1] - y) for at in range(0, end, 3)]


def look_left(shadows, x, y, side_noise_mm):
    for along in range(-160, 160, 8):
        shadows.see(ray(x + along, y, 90000, 400, side_noise_mm), 390, 0)


@settings(max_examples=30)
@given(offsets, offsets)
def test_unseen_floor_beside_a_dot_is_a_thing_until_rays_cross_it(x, y):
    x, y = O + x, O + y
    shadows = shaded(x, y)
    found = spots(shadows, x, y)
    assert found and all(math.dist(spot, (0, 165)) < 145 and spot[1] >= 105 for spot in found)
    look_left(shadows, x, y, 2)
    assert not spots(shadows, x, y)


def test_a_blurred_ray_clears_no_shadow():
    shadows = shaded(O, O)
    look_left(shadows, O, O, 30)
    assert spots(shadows, O, O)


def test_what_lies_behind_a_wall_is_no_shadow():
    walls = Walls(Pose(CHASSIS, 2))
    walls.add(O, O + 110, 0, -16384, 500)
    assert not spots(shaded(O, O), O, O, walls)


@pytest.mark.parametrize(
    ("cell", "widened"),
    [((-160, 0), True), ((160, -160), True), ((160, 0), False), ((0, 165), False)],
    ids=["behind", "on the right", "in view ahead", "beside a known dot"],
)
def test_an_unseen_cell_that_no_ranger_watches_may_hide_a_whole_post(cell, widened):
    discs = array("H", (O + cell[0], O + cell[1], 1))
    view = SimpleNamespace(wall_side=1, pans=True)
    shaded(O, O).widen_unwatched(array("i", (O, O, 16384, 0, 115, 105)), discs, 3, view)
    assert (discs[2] > 20) == widened


def recalled(points):
    dots = ObstaclePoints()
    outline = PointMap(dots)
    for x, y in points:
        outline.add(O + x, O + y)
    for _ in range(2 * len(points)):
        outline.recall(O, O)
    return outline, dots


def test_only_the_near_points_of_an_outline_come_back_as_dots():
    outline, dots = recalled([(400, 0), (410, 10), (0, -500), (2000, 0)])
    assert outline.end == 3 * 2  # the second is too near the first to be kept
    places = {(dots.table[at] - O, dots.table[at + 1] - O) for at in range(0, dots.end, 3)}
    assert places == {(400, 0), (0, -500)}


@given(st.integers(-150, 150))
@settings(max_examples=20)
def test_hits_on_a_recalled_outline_slide_the_pose_to_the_truth(true_mm):
    outline, _ = recalled([(450, y) for y in range(-200, 201, 50)])
    pose, shadows = Pose(CHASSIS, 0), OcclusionGrid(115)
    for _ in range(250):
        outline.recognise(ray(pose.x_mm, pose.y_mm, 0, 450 - true_mm))
        outline.settle(pose, shadows)
    assert (pose.x_mm - O, pose.y_mm - O) == pytest.approx((true_mm, 0), abs=2)


def measure_x(pose, error_mm):
    ekf = pose.ekf
    ekf.columns[0], ekf.jacobian[0] = X, JACOBIAN_ONE
    ekf.correct(1, error_mm * FINE, ekf.variance(1) + FINE**2)
    pose.refresh()


@pytest.mark.parametrize(("before_mm", "since_mm", "drag_mm"), [(40, 0, 30), (40, 40, 15)])
def test_near_things_share_the_error_that_the_pose_had_before(before_mm, since_mm, drag_mm):
    pose = Pose(CHASSIS, 0)
    anchor = ClonedPose(pose)
    pose.doubt(before_mm)
    anchor.drop()
    pose.doubt(since_mm)
    measure_x(pose, 30)
    assert anchor.has_dragged()
    assert (anchor.drag_x_mm, anchor.drag_y_mm) == pytest.approx((drag_mm, 0), abs=1)
    assert not anchor.has_dragged()


def test_near_things_share_none_of_the_drift_since():
    pose = Pose(CHASSIS, 0)
    anchor = ClonedPose(pose)
    anchor.drop()
    pose.doubt(40)
    measure_x(pose, 30)
    assert pose.x_mm - O == 30 and not anchor.has_dragged()


def test_a_long_way_from_the_start_the_doubt_is_capped_and_the_pose_stays():
    pose = Pose(CHASSIS, 0)
    for _ in range(200):
        pose.doubt(40)
        pose.cap_doubt()
    assert 130 < math.sqrt(pose.ekf.state_variance(X)) / FINE < 170
    assert pose.ekf.state[X] == O * FINE


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value


def test_a_lap_starts_beside_the_nearest_thing_that_is_untried():
    grid = Grid()
    for aside in range(-1000, 1000, 16):
        grid.see(O - 1000, O + aside, 16384, 0, 2000)
    grid.mark_line(O + 400, O - 900, 0, 16384, 1800, 60, BLOCKED)
    grid.mark_line(O - 900, O - 700, 16384, 0, 1000, 60, BLOCKED)
    x, y, *toward = finish(nearest_edge(grid, O, O))
    assert (x - O, y - O) == pytest.approx((300, 0), abs=64) and toward == [16384, 0]
    grid.mark_line(O + 400, O - 900, 0, 16384, 1800, 200, TRIED)
    assert finish(nearest_edge(grid, O, O))[2:] == (0, -16384)
    grid.mark(O, O, 1500, TRIED)
    assert finish(nearest_edge(grid, O, O)) is None
