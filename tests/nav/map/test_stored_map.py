"""Distances on the stored map, against shapely."""

import shapely
from hypothesis import given
from hypothesis import strategies as st

from nav.map.grid import BLOCKED
from tests.nav.map.stored import load
from trundle.sim.worlds.room import Room

ROOM = Room("ell", shapely.box(-500, -500, 2500, 1900) - shapely.box(1400, 1000, 2500, 1900))
MAP = load(ROOM)
DX, DY = MAP.shift


@given(st.integers(-400, 2400), st.integers(-400, 900))
def test_the_gap_is_the_distance_to_the_wall_nearest_to_the_points_cell(x, y):
    true_mm = ROOM.floor.boundary.distance(shapely.Point(x, y))
    assert true_mm - 2 <= MAP.gap_mm(x + DX, y + DY) <= true_mm + 91  # a cell's diagonal


def test_off_the_floor_there_is_no_gap():
    assert MAP.gap_mm(2000 + DX, 1500 + DY) == 0


def test_a_thing_blocks_the_way_until_it_is_forgotten():
    known, way = load(ROOM), (DX, DY, 2000 + DX, DY, 200)
    list(known.block(200))
    known.add_thing(1000 + DX, DY)
    assert not known.is_clear(*way) and known.grid.at(1000 + DX, 150 + DY) & BLOCKED
    known.forget_things()
    list(known.block(200))
    assert known.is_clear(*way) and not known.grid.at(1000 + DX, 150 + DY) & BLOCKED
