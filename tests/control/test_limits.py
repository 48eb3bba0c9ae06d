import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control import limits
from control.limits import ENCLOSED, FREE, OBJECT, UNSEEN, WALL, Limits


def among(*rows):
    """Each row is a bearing in degrees, the room in mm, a lever in mm and a kind."""
    made = Limits()
    for degrees, room_mm, lever_mm, kind in rows:
        at, radians = made.end, math.radians(degrees)
        made.table[at + limits.TOWARD_X] = round(256 * math.cos(radians))
        made.table[at + limits.TOWARD_Y] = round(256 * math.sin(radians))
        made.table[at + limits.ROOM] = room_mm
        made.table[at + limits.LEVER] = lever_mm
        made.table[at + limits.SOURCE] = kind
        made.end += limits.ROW
    return made


rows = st.tuples(
    st.integers(0, 359),
    st.integers(-3, 69),
    st.integers(-115, 115),
    st.sampled_from([WALL, OBJECT]),
)
speeds = st.integers(-300, 300)


@given(st.lists(rows, max_size=12), speeds, speeds, st.integers(-90000, 90000))
def test_no_motion_closes_faster_than_its_room_allows(near, forward, left, turn_mdps):
    made = among(*near)
    made.restrain(forward, left, turn_mdps)
    x, y, turn = made.result
    for degrees, room_mm, lever_mm, _ in near:
        radians = math.radians(degrees)
        closing = (
            x * math.cos(radians) + y * math.sin(radians) + lever_mm * math.radians(turn / 1e3)
        )
        assert closing <= 6 * (room_mm + 4) + 3


@given(speeds, speeds, st.integers(-90000, 90000))
def test_open_floor_changes_nothing(forward, left, turn_mdps):
    made = among()
    assert made.restrain(forward, left, turn_mdps) == -1
    assert list(made.result) == pytest.approx([forward, left, turn_mdps], abs=14)


def test_the_body_slides_along_a_wall_that_it_is_driven_into():
    made = among((90, 0, 0, WALL))
    made.restrain(200, 200, 0)
    assert list(made.result) == pytest.approx([200, 0, 0], abs=5)


def test_a_wall_that_is_too_close_pushes_the_body_off():
    made = among((0, -8, 0, WALL))
    made.restrain(0, 0, 0)
    assert made.result[0] < -30


def test_a_things_doubt_does_not_press_the_body_against_a_wall():
    made = among((0, -10, 0, WALL), (180, -20, 0, OBJECT))
    made.restrain(0, 0, 0)
    assert made.result[0] < 0


def test_unseen_floor_holds_the_body_and_says_so():
    made = among((90, 60, 0, WALL), (0, 0, 0, UNSEEN))
    assert made.restrain(200, 0, 0) == limits.ROW
    assert made.result[0] < 6


@pytest.mark.parametrize(("hand", "way"), [(1, [256, 0]), (-1, [-256, 0])])
def test_an_edge_keeps_a_wall_on_the_chosen_hand(hand, way):
    made = among((90, 0, 0, WALL))
    assert made.edge(0, 256, 60, hand, False) == 0
    assert list(made.result[:2]) == pytest.approx(way, abs=2)


def test_an_edge_turns_right_in_a_corner():
    made = among((90, 0, 0, WALL), (0, 0, 0, WALL))
    assert made.edge(0, 256, 60, 1, False) == limits.ROW
    assert list(made.result[:2]) == pytest.approx([0, -256], abs=2)


def test_unseen_floor_is_in_the_way_only_of_the_wary():
    made = among((0, 0, 0, UNSEEN))
    assert (made.edge(256, 0, 60, 1, False), made.edge(256, 0, 60, 1, True)) == (FREE, 0)


def test_a_boxed_in_body_has_no_way_out():
    assert among(*((d, -9, 0, WALL) for d in (0, 90, 180, 270))).edge(256, 0, 60, 1, 0) == ENCLOSED
