"""Lanes and patches, in a room whose walls and floor are known."""

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from nav.estimate.pose import START_MM as O
from nav.map.grid import TRIED
from nav.plan.lanes import Lanes
from tests.chassis import chassis, ranger
from tests.nav.flatland import Flatland
from tests.nav.steps import finish


class Room:
    """2 m by 1.2 m about the start, with the band along its walls left to the perimeter pass."""

    def __init__(self, length_mm=230, width_mm=210):
        self.chassis = chassis(ranger(0), length_mm=length_mm, width_mm=width_mm)
        self.rover = rover = Flatland(self.chassis).rover
        self.grid = rover.map.grid
        for y in range(-592, 600, 16):
            self.grid.see(O - 1000, O + y, 16384, 0, 2000)
        for x, y, half in ((1000, 0, 600), (-1000, 0, 600), (0, 600, 1000), (0, -600, 1000)):
            normal = (-16384 * ((mm > 0) - (mm < 0)) for mm in (x, y))
            rover.map.walls.add(O + x, O + y, *normal, half)
        finish(rover.survey())
        self.band_mm = band = width_mm + 11
        self.inner = shapely.box(band - 1000, band - 600, 1000 - band, 600 - band)
        self.sweep(lambda x, y: not self.inner.intersects(shapely.Point(x, y)))
        self.lanes = Lanes(rover.map, rover.planner, self.chassis)
        finish(self.lanes.lay_out(band))

    def sweep(self, where):
        for x in range(-1008, 1008, 32):
            for y in range(-592, 608, 32):
                if where(x, y):
                    self.grid.sweep(O + x, O + y, 16384, 0, 30, 30)

    def drive(self, swath):
        """Returns the floor that the body passes over."""
        length, width = self.chassis.length_mm, self.chassis.width_mm
        for along in (*range(0, swath.length_mm, 40), swath.length_mm):
            self.grid.sweep(
                swath.x_at(along), swath.y_at(along), swath.cos, swath.sin, length, width
            )
        self.grid.mark_line(
            swath.x_mm, swath.y_mm, swath.cos, swath.sin, swath.length_mm, 60, TRIED
        )
        ends = (-length // 2, swath.length_mm + length // 2)
        line = shapely.LineString([(swath.x_at(at) - O, swath.y_at(at) - O) for at in ends])
        return line.buffer(width / 2, cap_style="flat")


@settings(max_examples=6)
@given(st.integers(160, 280), st.integers(160, 280))
def test_lanes_of_any_body_fill_the_room_along_its_longest_wall(length_mm, width_mm):
    room, x, y, strips = Room(length_mm, width_mm), O, O, []
    while swath := finish(room.lanes.next_lane(x, y, not strips)):
        assert abs(swath.sin) < 100
        strips.append(room.drive(swath))
        x, y = swath.x_at(swath.length_mm), swath.y_at(swath.length_mm)
        assert len(strips) <= (1200 - 2 * room.band_mm) // (width_mm - 8) + 1
    assert room.inner.difference(shapely.union_all(strips)).area < 0.06 * room.inner.area


def test_the_first_lane_is_an_outer_one_although_the_robot_is_in_the_middle():
    assert abs(finish(Room().lanes.next_lane(O, O, True)).y_mm - O) > 250


@pytest.mark.parametrize(("side_mm", "worth"), [(150, True), (40, False)])
def test_a_patch_is_gone_back_for_only_if_it_is_worth_the_way(side_mm, worth):
    room, patch = Room(), shapely.box(500, 100, 500 + side_mm, 100 + side_mm)
    room.sweep(lambda x, y: not patch.intersects(shapely.Point(x, y)))
    swath = finish(room.lanes.next_patch(O - 500, O))
    assert (swath is not None) == worth
    assert not worth or room.drive(swath).intersection(patch).area > 0.8 * patch.area
