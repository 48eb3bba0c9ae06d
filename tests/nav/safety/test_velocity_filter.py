"""The room that the guard allows toward one dot, on each side of the body."""

from types import SimpleNamespace

import pytest

from control.field_of_view import FieldOfView
from control.limits import OBJECT, ROOM, ROW, SOURCE
from nav.estimate.pose import START_MM as O
from nav.estimate.pose import Pose
from nav.map.obstacle_points import ObstaclePoints
from nav.rangers.wall_landmarks import WallLandmarks
from nav.safety.velocity_filter import VelocityFilter
from tests.chassis import pico

CHASSIS = pico()
NOTHING = SimpleNamespace(table=ObstaclePoints().table, end=0)
FRONT_LEFT, REAR_LEFT, FRONT_RIGHT, BEHIND = (60, 160), (-60, 160), (60, -160), (-170, 0)


def room_mm(dot, *, rough=True, lag=(0, 0), rounding_mm=0, tight=False, doubt_mm=3, wall_mm=None):
    """`lag` is from the body to where it would stop. `wall_mm` is the room toward a wall ahead."""
    walls = WallLandmarks(Pose(CHASSIS, 2))
    if wall_mm is not None:
        walls.add(O + 115 + 40 + wall_mm, O, -16384, 0, 900)  # past its gap and its first doubt
    dots = ObstaclePoints()
    dots.add(O + dot[0], O + dot[1], doubt_mm)
    pose = SimpleNamespace(x_mm=O - lag[0], y_mm=O - lag[1], wear_mm=0)
    mapper = SimpleNamespace(
        pose=pose,
        dots=dots,
        walls=walls,
        objects=NOTHING,
        echoes=None,
        occlusions=None,
        roughness_mm=4 * rough,
    )
    guard = VelocityFilter(CHASSIS, mapper, FieldOfView(CHASSIS))
    guard.rounding_mm = rounding_mm
    guard.survey(O, O, 16384, 0, 0, tight)
    last = guard.limits.end - ROW
    assert guard.limits.table[last + SOURCE] == OBJECT
    return guard.limits.table[last + ROOM]


@pytest.mark.parametrize(("dot", "lag"), [(BEHIND, (20, -7)), (FRONT_RIGHT, (5, 20))])
def test_a_dot_is_not_passed_until_the_body_itself_has_passed_it(dot, lag):
    assert room_mm(dot, lag=lag) == room_mm(dot) - 20
    assert room_mm(dot, lag=lag, rough=False) == room_mm(dot, rough=False)


def test_the_lag_costs_no_room_beside_the_way():
    assert room_mm(FRONT_LEFT, lag=(20, -7)) == room_mm(FRONT_LEFT)


@pytest.mark.parametrize(("dot", "less_mm"), [(FRONT_LEFT, 12), (REAR_LEFT, 0), (FRONT_RIGHT, 0)])
def test_rounding_an_edge_widens_the_gap_at_the_front_left_alone(dot, less_mm):
    assert room_mm(dot, rounding_mm=12) == room_mm(dot) - less_mm


def test_a_squeeze_in_a_rough_room_gives_up_only_the_extras():
    assert room_mm(FRONT_LEFT, tight=True) == room_mm(FRONT_LEFT)
    assert room_mm(FRONT_RIGHT, tight=True) == room_mm(FRONT_LEFT) > room_mm(FRONT_RIGHT)


@pytest.mark.parametrize("press", [{"tight": True}, {"wall_mm": -10}], ids=["squeeze", "wall"])
@pytest.mark.parametrize("doubt_mm", [2, 16])
def test_in_a_tight_place_a_thing_gives_up_half_its_doubt_and_none_of_its_gap(press, doubt_mm):
    usual_mm = room_mm(BEHIND, rough=False, doubt_mm=doubt_mm, wall_mm=0)
    assert room_mm(BEHIND, rough=False, doubt_mm=doubt_mm, **press) == usual_mm + doubt_mm // 2
