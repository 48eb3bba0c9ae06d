"""Points that are put away, recalled and recognised."""

from nav.estimate.pose import START_MM as O
from nav.map.obstacle_points import ObstaclePoints
from nav.map.point_map import PointMap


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


def test_the_table_takes_heap_only_while_it_has_had_a_point():
    outline = PointMap(ObstaclePoints())
    assert len(outline.table) < 8
    for n in range(1024):
        outline.add(1000 + n % 32 * 50, 1000 + n // 32 * 50)
    assert outline.is_full()
    outline.reset()
    assert len(outline.table) < 8 and not outline.end
