"""The outline of two wheels among discs, held against shapely's geometry."""

import math
from types import SimpleNamespace

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from control.chassis import Chassis, Ranger
from control.fixed import ONE
from nav.estimate.pose import START_MM
from nav.map.zones import Zones
from nav.plan import manoeuvre
from nav.safety.outline_filter import OutlineFilter

BODIES = {
    "axle behind": {"length_mm": 190, "width_mm": 190, "centre_x_mm": 55},
    "long": {"length_mm": 260, "width_mm": 180},
    "round": {"length_mm": 349, "width_mm": 349, "is_round": True},
    "round, off centre": {"length_mm": 240, "width_mm": 240, "is_round": True, "centre_x_mm": 40},
}
bodies = st.sampled_from(sorted(BODIES))
points = st.lists(st.tuples(st.integers(-300, 300), st.integers(-300, 300)), max_size=6)
quick = settings(max_examples=120, derandomize=True, deadline=None)


def outline_of(name, x=0.0, y=0.0, radians=0.0):
    body = BODIES[name]
    middle, half = body.get("centre_x_mm", 0), (body["length_mm"] / 2, body["width_mm"] / 2)
    shape = shapely.box(middle - half[0], -half[1], middle + half[0], half[1])
    if body.get("is_round"):
        shape = shapely.Point(middle, 0).buffer(half[0], 32)
    return affinity.translate(affinity.rotate(shape, radians, (0, 0), True), x, y)


def guard_among(name, places, zones=None):
    lidar = Ranger(0, 0, 0, False, 20, 8000)
    chassis = Chassis(lever_mm=80, rangers=[], lidar=lidar, holonomic=False, **BODIES[name])
    pose = SimpleNamespace(x_mm=START_MM, y_mm=START_MM, heading_mdeg=0, cos=ONE, sin=0)
    pose.odometry = SimpleNamespace(x_mm=0, y_mm=0, heading_mdeg=0, cos=ONE, sin=0)
    guard = OutlineFilter(chassis, SimpleNamespace(pose=pose))
    guard.wall_gap_mm, guard.zones = 11, zones
    near = guard.surroundings
    for x, y in places:
        near.table[near.end], near.table[near.end + 1] = x & 0xFFFF, y & 0xFFFF
        near.table[near.end + 2] = 0
        near.end += 3
    guard.survey(0, 0)
    return guard


def clear_of(name, places, mm=10):
    return [place for place in places if outline_of(name).distance(shapely.Point(place)) > mm]


def wall(x0, y0, x1, y1):
    steps = round(math.dist((x0, y0), (x1, y1)) / 12)
    return [(x0 + (x1 - x0) * i // steps, y0 + (y1 - y0) * i // steps) for i in range(steps + 1)]


@quick
@given(bodies, points, st.integers(-400, 400), st.integers(-130_000, 130_000))
def test_no_motion_that_it_allows_touches_anything_in_a_tenth_of_a_second(
    name, places, forward_mm_s, turn_mdps
):
    places = clear_of(name, places)
    guard = guard_among(name, places)
    guard.restrain(forward_mm_s, turn_mdps)
    way, turn = guard.motion[0] / 10, math.radians(guard.motion[1] / 10_000)
    moved = outline_of(name, way * math.cos(turn / 2), way * math.sin(turn / 2), turn)
    assert not any(moved.intersects(shapely.Point(place)) for place in places)
    assert 0 <= guard.motion[1] * turn_mdps <= turn_mdps**2


@quick
@given(bodies, points, st.integers(-180, 180))
def test_a_pivot_fits_if_and_only_if_the_swept_outline_is_clear(name, places, degrees):
    places = clear_of(name, places)
    swept = shapely.union_all(
        [outline_of(name, radians=math.radians(degrees * step / 60)) for step in range(61)]
    )
    room_mm = min((swept.distance(shapely.Point(place)) for place in places), default=99)
    fits = guard_among(name, places).fits(0, 0, 0, 1000 * degrees, 8)
    assert fits or room_mm <= 11
    assert not guard_among(name, places).fits(0, 0, 0, 1000 * degrees, 28) or room_mm > 0


@pytest.mark.parametrize("name", BODIES)
def test_the_heading_swings_to_lie_along_a_wall_at_the_gap(name):
    aside_mm = (BODIES[name]["width_mm"] + 1) // 2 + guard_among(name, []).gap_mm
    guard = guard_among(name, wall(-300, aside_mm, 400, aside_mm))
    guard.shade(guard.gap_mm)
    assert 90_000 - guard.swing(90_000, 1) == pytest.approx(0, abs=2500)


@pytest.mark.parametrize(("spare_mm", "open_"), [(40, True), (-4, False)])
def test_a_doorway_a_little_wider_than_the_body_is_open_and_a_narrower_one_is_not(spare_mm, open_):
    jamb_mm = (349 + spare_mm) // 2
    guard = guard_among("round", wall(50, jamb_mm, 50, 400) + wall(50, -jamb_mm, 50, -400))
    guard.shade(guard.tight_gap_mm)
    assert (guard.swing(0, 1) == 0) == open_


def test_a_fence_stops_the_body_as_a_wall_does():
    zones = Zones()
    zones.keep_out(160, -500, 900, 500)
    guard = guard_among("axle behind", [], zones)
    guard.restrain(400, 0)
    assert 0 <= guard.motion[0] < 50
    guard.restrain(-400, 0)
    assert guard.motion[0] == -400


def found(guard, off_mdeg):
    search = manoeuvre.find(guard, off_mdeg)
    while True:
        try:
            next(search)
        except StopIteration as end:
            return end.value


def test_a_long_body_in_a_corner_backs_away_from_the_wall_before_it_turns():
    places = wall(-450, 109, 170, 109) + wall(170, 109, 170, -300)
    guard = guard_among("long", places)
    assert not guard.fits(0, 0, 0, -90_000, 4)
    way_mm, bend_mdeg_mm, turn_mdeg = found(guard, -90_000)
    assert way_mm < 0 and turn_mdeg
    bend = math.radians(way_mm * bend_mdeg_mm / 1000)
    x, y = way_mm * math.cos(bend / 2), way_mm * math.sin(bend / 2)
    for step in range(31):
        body = outline_of("long", x, y, bend + math.radians(turn_mdeg / 1000) * step / 30)
        assert body.distance(shapely.MultiPoint(places)) > 0
    assert (way_mm * bend_mdeg_mm + turn_mdeg + 90_000) % 360_000 == 0


def test_in_a_blind_alley_it_backs_straight_as_far_as_it_can_see():
    places = wall(-450, 110, 170, 110) + wall(-450, -110, 170, -110) + wall(170, 110, 170, -110)
    way_mm, bend_mdeg_mm, turn_mdeg = found(guard_among("axle behind", places), 170_000)
    assert (way_mm < -250, bend_mdeg_mm, turn_mdeg) == (True, 0, 0)
