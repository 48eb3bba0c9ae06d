"""The pilot, driving a body that does as it is told."""

import math

import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from nav.estimate.pose import START_MM as O
from tests.chassis import chassis, pico, ranger
from tests.nav.flatland import Flatland

QUICK = [Phase.generate]  # shrinking a failure would take minutes
bodies = st.one_of(
    st.fixed_dictionaries(
        {
            "length_mm": st.integers(160, 280),
            "width_mm": st.integers(160, 280),
            "centre_x_mm": st.integers(-30, 30),
        }
    ),
    st.integers(160, 280).map(lambda mm: {"length_mm": mm, "width_mm": mm, "is_round": True}),
)


def drive(land, ticks, *motion):
    for _ in range(ticks):
        land.pilot.drive(*motion)
        land.tick()
        yield land.body()


@settings(max_examples=15, phases=QUICK)
@given(bodies, st.integers(0, 359), st.integers(-60, 60))
def test_any_body_driven_at_a_point_stops_short_or_slides_past(body, bearing_deg, turn_dps):
    land = Flatland(chassis(ranger(0), **body))
    land.pilot.heed_unseen = False
    x, y = (round(320 * f(math.radians(bearing_deg))) for f in (math.cos, math.sin))
    land.map.dots.add(O + x, O + y, 3)
    gaps = [b.distance(shapely.Point(x, y)) for b in drive(land, 120, x, y, 1000 * turn_dps)]
    assert min(gaps) > 15 and (turn_dps or min(gaps) < 60)


@settings(max_examples=10, phases=QUICK)
@given(bodies, st.integers(-60, 60))
def test_any_body_keeps_its_corners_off_a_wall_while_it_turns(body, turn_dps):
    land = Flatland(chassis(ranger(0), **body))
    land.see_all()
    land.map.walls.add(O + 260, O, -16384, 0, 1400)
    reach = max(b.bounds[2] for b in drive(land, 100, 200, 0, 1000 * turn_dps))
    assert 200 < reach < 260 - 8


def test_it_stops_at_floor_that_it_has_not_seen_and_says_where_that_is():
    land = Flatland(pico())
    *_, body = drive(land, 60, 200, 0, 0)
    assert body.bounds[2] < 230 and land.pilot.blind_ticks > 20
    assert land.pilot.unseen_ahead_mm > 115


def test_a_person_at_the_controls_may_drive_over_unseen_floor():
    land = Flatland(pico())
    for _ in range(60):
        land.rover.drive(200, 0, 0)
        land.tick()
    assert land.pose[0] > 180


@pytest.mark.parametrize(
    ("gains", "moves"),
    [
        ({}, (True, True)),
        ({"forward_pid": "0,0,0"}, (False, True)),
        ({"left_pid": "0,0,0"}, (True, False)),
    ],
)
def test_each_axis_of_an_edge_is_followed_by_its_own_pid(gains, moves):
    land = Flatland(pico(), **gains)
    land.see_all()
    for _ in range(40):
        land.pilot.edge(11585, 11585, 60, 1)
        land.pilot.follow_edge(200, 0)
        land.tick()
    assert tuple(mm > 50 for mm in land.pose[:2]) == moves


@pytest.mark.parametrize(("top_mm_s", "cruise_mm_s"), [(200, 230), (286, 328), (900, 420)])
def test_it_cruises_flat_out_but_never_outruns_its_safety_filter(top_mm_s, cruise_mm_s):
    pilot = Flatland(pico()).pilot
    pilot.update(top_mm_s, 100)
    assert pilot.cruise_mm_s == cruise_mm_s
