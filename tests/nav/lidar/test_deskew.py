"""A scan lies on the room's walls, wherever the lidar sits and however the robot turns."""

import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from nav.lidar.scan import BIAS, ROW
from tests.nav.lidar.spinning import mapper_in
from trundle.sim.worlds.room import Room

ROOM = Room("", shapely.box(-700, -500, 900, 600))
mounts = st.tuples(st.integers(-120, 120), st.integers(-120, 120))


@settings(max_examples=20)
@given(mounts, st.integers(-120_000, 120_000))
def test_every_point_lies_on_a_wall(mount, turn_mdps):
    scan = mapper_in(ROOM, mount, turn_mdps, ticks=19).deskewer.scan
    assert scan.end == 360 * ROW
    points = [
        (scan.points[at] - BIAS, scan.points[at + 1] - BIAS) for at in range(0, scan.end, ROW)
    ]
    assert shapely.distance(ROOM.floor.boundary, shapely.points(points)).max() < 5


def test_ranges_are_from_the_lidar():
    mapper = mapper_in(ROOM, (100, -50))
    ranges = [mapper.range_mm(mdeg) for mdeg in range(0, 360_000, 90_000)]
    assert ranges == [800, 650, 800, 450]
    assert (mapper.lidar_x_mm() - mapper.pose.x_mm, mapper.lidar_y_mm() - mapper.pose.y_mm) == (
        100,
        -50,
    )
