"""Segments, corners and posts, in exact scans."""

import math

import pytest
import shapely

from control.fixed import wrap
from nav.lidar import features
from nav.lidar.features import Features
from nav.lidar.scan import Sensor
from tests.nav.lidar.spinning import mapper_in
from trundle.sim.worlds.room import Room


def found(room, mount, kind):
    table = Features(Sensor())
    list(table.extract(mapper_in(room, mount, ticks=19).deskewer.scan))
    rows = [table.table[row : row + features.ROW] for row in range(0, table.end, features.ROW)]
    return [row for row in rows if row[features.KIND] == kind]


@pytest.mark.parametrize("mount", [(0, 0), (100, -60)])
def test_a_rectangle_has_four_corners_and_its_walls_face_in(mount):
    room = Room("", shapely.box(-1200, -900, 1500, 1000))
    corners = found(room, mount, features.CORNER)
    assert len(corners) == 4
    for corner in room.floor.exterior.coords:
        assert min(math.dist(corner, row[features.X : features.Y + 1]) for row in corners) < 10
    for _, x, y, _, normal, _ in found(room, mount, features.SEGMENT):
        walls = {0: x + 1200, 180_000: x - 1500, 90_000: y + 900, -90_000: y - 1000}
        inward = min(walls, key=lambda mdeg: abs(walls[mdeg]))
        assert abs(walls[inward]) < 4 and abs(wrap(normal - inward)) < 500


@pytest.mark.parametrize("mount", [(0, 0), (120, 0), (-120, 0)])
def test_a_post_is_placed_at_its_middle_from_wherever_the_lidar_sits(mount):
    room = Room("", shapely.box(-1200, -900, 1500, 1000), [(0, 350, 60)])
    [(_, x, y, radius, *_)] = found(room, mount, features.POST)
    assert abs(x) < 4
    # The chord between its outermost points is short of its width, from so near.
    assert (y, radius) == pytest.approx((350, 60), abs=Sensor().point_mm)
