"""The user's rectangles."""

import pytest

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
