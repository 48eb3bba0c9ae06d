"""The floor that a lidar's planner leaves open follows the body's width."""

from types import SimpleNamespace

import pytest
import shapely

from nav.estimate.pose import START_MM as O
from nav.map.felt import FeltThings
from nav.plan.inflation import LidarPlanner
from tests.nav.lidar.spinning import mapper_in
from trundle.sim.worlds.room import Room

ROOM = Room("", shapely.box(-700, -500, 900, 600))


@pytest.mark.parametrize("mount", [(0, 0), (80, -40)])
@pytest.mark.parametrize("width_mm", [160, 210, 280, 350])
def test_open_cells_are_those_where_the_body_fits(width_mm, mount):
    planner = LidarPlanner(mapper_in(ROOM, mount, ticks=60, width_mm=width_mm), width_mm // 2)
    least_mm = max(width_mm // 2, 105)  # nearer, the lidar would lose sight of things
    list(planner.survey(SimpleNamespace(zones=None, daring_mm=0, felt=FeltThings())))
    for x in range(-672, 900, 64):
        for y in range(-480, 600, 64):
            gap_mm = ROOM.floor.boundary.distance(shapely.Point(x, y)) - least_mm
            if not 0 < gap_mm < 60:
                assert planner.is_open(O + x, O + y) == (gap_mm > 0)
