"""The user's rectangles."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.standby.zone_frame import seen_from
from nav.estimate.pose import START_MM as O
from nav.map.zones import Zones


def test_zones_say_who_trespasses():
    zones = Zones()
    zones.clean_only(1000, 1000, -1000, -1000)
    zones.keep_out(200, 200, 400, 400)
    kinds = [zones.trespass(O + at, O + at) for at in (0, 300, 1200)]
    assert kinds == [None, ("keep_out", O + 300, O + 300), ("area", O, O)]


@pytest.mark.parametrize(
    ("corners", "words"), [((0, 0, 10, 500), "at least 50"), ((0, 0, 13000, 500), "within 12000")]
)
def test_a_bad_zone_is_refused_and_changes_nothing(corners, words):
    zones = Zones()
    with pytest.raises(ValueError, match=words):
        zones.keep_out(*corners)
    assert (zones.rects, zones.end) == ([], 0)


def test_an_open_area_forbids_nothing_and_the_keep_outs_stay():
    zones = Zones()
    zones.clean_only(-1000, -1000, 1000, 1000)
    zones.keep_out(200, 200, 400, 400)
    zones.close_area(False)
    assert zones.trespass(O + 1200, O) is None and zones.trespass(O + 300, O + 300)
    zones.close_area(True)
    assert zones.trespass(O + 1200, O)


_MM = st.integers(-4000, 4000)


@given(_MM, _MM, st.integers(-720_000, 720_000), st.integers(0, 1300), st.integers(0, 900))
def test_a_zone_covers_the_same_floor_from_any_new_start(x0, y0, mdeg, x, y):
    zones = Zones()
    zones.replace([seen_from(("keep_out", 300, 200, 1001, 700, 1, 0), x0, y0, mdeg)])
    there = complex(x - x0, y - y0) / math.e ** (1j * math.radians(mdeg / 1000))
    depth = min(x - 300, 1001 - x, y - 200, 700 - y)
    if abs(depth) > 4:
        assert bool(zones.trespass(O + round(there.real), O + round(there.imag))) == (depth > 0)
