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


def room_mm(dot, *, tight=False, doubt_mm=3, wall_mm=None):
    """`wall_mm` is the room toward a wall ahead."""
    walls = WallLandmarks(Pose(CHASSIS, 2))
    if wall_mm is not None:
        walls.add(O + 115 + 40 + wall_mm, O, -16384, 0, 900)  # past its gap and its first doubt
    dots = ObstaclePoints()
    dots.add(O + dot[0], O + dot[1], doubt_mm)
    pose = SimpleNamespace(x_mm=O, y_mm=O, wear_mm=0)
    mapper = SimpleNamespace(
        pose=pose,
        dots=dots,
        walls=walls,
        objects=NOTHING,
        echoes=None,
        occlusions=None,
    )
    guard = VelocityFilter(CHASSIS, mapper, FieldOfView(CHASSIS))
    guard.survey(O, O, 16384, 0, 0, tight)
    last = guard.limits.end - ROW
    assert guard.limits.table[last + SOURCE] == OBJECT
    return guard.limits.table[last + ROOM]


def test_a_thing_on_a_blind_side_is_given_more_room():
    assert room_mm(FRONT_LEFT) == room_mm(REAR_LEFT) > room_mm(FRONT_RIGHT)


@pytest.mark.parametrize("press", [{"tight": True}, {"wall_mm": -10}], ids=["squeeze", "wall"])
@pytest.mark.parametrize("doubt_mm", [2, 16])
def test_in_a_tight_place_a_thing_gives_up_half_its_doubt_and_none_of_its_gap(press, doubt_mm):
    usual_mm = room_mm(BEHIND, doubt_mm=doubt_mm, wall_mm=0)
    assert room_mm(BEHIND, doubt_mm=doubt_mm, **press) == usual_mm + doubt_mm // 2
