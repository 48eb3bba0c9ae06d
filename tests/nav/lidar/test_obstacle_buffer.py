"""What the safety filter is told of, round bodies of any size."""

from array import array
from types import SimpleNamespace

import pytest
import shapely

from control.fixed import ONE
from nav.estimate.pose import START_MM as O
from nav.lidar.obstacle_buffer import ObstacleBuffer
from nav.lidar.scan import Scan
from tests.nav.lidar.spinning import mapper_in
from trundle.sim.worlds.room import Room


@pytest.mark.parametrize("mount", [(0, 0), (70, 0), (-50, 40)])
@pytest.mark.parametrize(("side_mm", "is_round"), [(160, False), (280, False), (350, True)])
def test_it_holds_each_wall_that_is_within_braking_distance(side_mm, is_round, mount):
    wall_mm = side_mm // 2 + 240
    room = Room("", shapely.box(-wall_mm, -wall_mm, wall_mm, wall_mm))
    dots = mapper_in(room, mount, length_mm=side_mm, width_mm=side_mm, is_round=is_round).dots
    points = shapely.points(
        [[mm - O for mm in dots.table[at : at + 2]] for at in range(0, dots.end, 3)]
    )
    assert shapely.distance(room.floor.boundary, points).max() < 4
    for middle in shapely.points([(wall_mm, 0), (-wall_mm, 0), (0, wall_mm), (0, -wall_mm)]):
        assert shapely.distance(middle, points).min() < 16


@pytest.mark.parametrize(
    ("lever_x_mm", "view_mdeg", "kept"),
    [(0, 180_000, False), (-100, 180_000, True), (0, 90_000, True)],
    ids=["in plain view", "too near the lidar", "out of a cut view"],
)
def test_a_point_that_no_longer_answers_is_kept_only_where_the_lidar_is_blind(
    lever_x_mm, view_mdeg, kept
):
    dots, scan, placing = ObstacleBuffer(150), Scan(1), array("i", (ONE, 0, O, O))
    pose = SimpleNamespace(x_mm=O, y_mm=O, cos=ONE, sin=0)
    dots.reset(view_mdeg)
    scan.add(180_000, 220)
    scan.lever_x_mm = lever_x_mm
    ends = []
    for _ in range(8):
        dots.renew(scan, placing, pose)
        scan.clear()
        ends.append(dots.end)
    assert all(ends[:3]) and bool(ends[-1]) == kept


@pytest.mark.parametrize(("width_mm", "berth_mm"), [(160, 25), (210, 0), (280, 0)])
def test_a_narrow_body_keeps_things_out_where_the_lidar_sees_them(width_mm, berth_mm):
    dots = mapper_in(Room("", shapely.box(-300, -300, 300, 300)), width_mm=width_mm).dots
    radii = dots.table[2 : dots.end : 3]
    assert berth_mm + 8 == min(radii) <= max(radii) <= berth_mm + 12


@pytest.mark.parametrize(("silent", "kept"), [((), False), ((29, 30), True), ((60, 61), False)])
def test_a_point_too_near_to_answer_is_kept_while_it_casts_a_shadow(silent, kept):
    dots, scan, placing = ObstacleBuffer(150), Scan(1), array("i", (ONE, 0, O, O))
    sectors = array("H", (0 if sector in silent else 900 for sector in range(120)))
    dots.reset(180_000)
    scan.add(90_000, 200)
    dots.renew(scan, placing, SimpleNamespace(x_mm=O, y_mm=O, cos=ONE, sin=0), sectors)
    assert dots.end
    scan.clear()
    for _ in range(8):
        dots.renew(scan, placing, SimpleNamespace(x_mm=O, y_mm=O + 70, cos=ONE, sin=0), sectors)
    assert bool(dots.end) == kept
