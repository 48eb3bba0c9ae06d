import math

import shapely
from hypothesis import given
from hypothesis import strategies as st

from control.fixed import ONE
from fsm.doorway import nearest_gap
from trundle.sim.interpreter import laptop_image
from trundle.sim.session import open_session
from trundle.sim.worlds.room import Room


@given(st.integers(150, 300), st.integers(-200, 200))
def test_a_gap_is_found_only_if_the_body_fits_it(width_mm, left_mm):
    right, left = left_mm - width_mm // 2, left_mm + width_mm - width_mm // 2
    wall = [(200, y) for y in (*range(right, -500, -10), *range(left, 500, 10))]
    beyond_and_behind = [(900, left_mm), (-200, left_mm)]
    found = nearest_gap(wall + beyond_and_behind, ONE, 0, 400, 172)
    assert found == ((width_mm, left_mm) if width_mm > 186 else (0, 0))


def test_the_kit_cleans_the_room_behind_a_doorway_40_mm_wider_than_itself():
    rooms = shapely.box(0, 0, 1000, 1000), shapely.box(1100, 0, 2000, 1000)
    flat = Room("flat", shapely.union_all([*rooms, shapely.box(900, 400, 1200, 612)]), [])
    with open_session(flat, 1, board="kit", image=laptop_image("kit"), start=(500, 500, 1)) as s:
        s.wait_for("ready")
        assert s.ask("start").startswith("ok")
        assert s.wait_for(("done", "fault"), 120).text.startswith("done")
    for corner in (1850, 150), (1850, 850), (1250, 850):
        assert min(math.dist(pose[:2], corner) for pose in s.world.body.trail) < 80
    assert not s.world.body.contacts
