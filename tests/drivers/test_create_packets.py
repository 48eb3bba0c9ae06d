from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control import touch
from drivers.create_packets import counted_um, put_speeds, touch_bits


def values_of(packets):
    return array("H", [({58: 1} | packets).get(packet, 0) for packet in range(59)])


@pytest.mark.parametrize(
    ("packets", "bits"),
    [
        ({7: 0x0E}, touch.BUMP_LEFT | touch.LIFTED),
        ({9: 1, 12: 1}, touch.CLIFF_FAR_LEFT | touch.CLIFF_FAR_RIGHT),
        ({45: 4, 14: 8, 58: 0}, touch.NEAR | touch.STRAINED | touch.STILL),
        ({34: 2, 21: 2}, touch.DOCKED | touch.CHARGING),
        ({34: 1, 21: 5, 17: 162}, 0),  # the socket, a charging fault, and a virtual wall
        ({17: 161}, touch.NEAR_DOCK),
        ({17: 172}, touch.BOTH_BEAMS),
        ({17: 254}, touch.NEAR_DOCK | touch.BOTH_BEAMS),
        ({17: 255}, 0),  # a Create 1 that sees nothing
    ],
)
def test_each_packet_sets_its_bit(packets, bits):
    assert touch_bits(values_of(packets)) == bits


@given(st.integers(0, 65535), st.integers(-50, 50))
def test_counts_may_wrap(first, step):
    counts, last = array("i", (0, 0, 0)), (first + step) % 65536
    assert counted_um(values_of({43: first, 44: first}), counts) == 0
    assert abs(counted_um(values_of({43: last, 44: last}), counts) - 444.6 * step) < 1.1


@given(st.integers(-480, 480))
def test_the_steps_of_a_wheels_speed_average_to_what_was_asked(mm_s):
    order, owed, sent = bytearray(5), array("i", (0, 0)), 0
    for _ in range(57):
        put_speeds(order, owed, mm_s, 0)
        sent += int.from_bytes(order[3:], signed=True)
        assert order[1:3] == b"\0\0"
    assert abs(sent / 57 - mm_s) < 1
