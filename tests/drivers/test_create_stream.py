from hypothesis import given
from hypothesis import strategies as st

from drivers.create_stream import CHUNK_BYTES, Stream
from filters.slope import Slope


def frame(wide, narrow):
    body = bytes((19, 5, 29, *wide.to_bytes(2, "big"), 13, narrow))
    return body + bytes((-sum(body) % 256,))


def decode(data, size=CHUNK_BYTES):
    stream, found = Stream((29, 13)), []
    for at in range(0, len(data), size):
        stream.add(chunk := data[at : at + size], len(chunk))
        while stream.next_frame():
            found.append((stream.values[29], stream.values[13]))
    return found


readings = st.lists(st.tuples(st.integers(0, 65535), st.integers(0, 255)), min_size=1, max_size=20)


def test_the_manuals_example():
    assert decode(bytes((19, 5, 29, 2, 25, 13, 0, 163))) == [(537, 0)]


@given(readings, st.binary(max_size=40), st.integers(1, CHUNK_BYTES))
def test_every_frame_is_found_after_noise_however_it_is_cut(values, noise, size):
    assert decode(noise + b"".join(frame(*v) for v in values), size)[-len(values) :] == values


@given(readings, st.integers(0, 7), st.integers(0, 255))
def test_a_changed_or_lost_byte_costs_one_frame(values, at, change):
    damaged = bytearray(frame(0x0102, 3))
    damaged[at : at + 1] = [damaged[at] ^ change] if change else []
    assert decode(bytes(damaged) + b"".join(frame(*v) for v in values)) == values


@given(st.integers(-2000, 2000), st.integers(-2000, 2000))
def test_no_knock_of_a_tenth_of_a_second_looks_like_a_slope(forward_mg, left_mg):
    slope = Slope()
    for _ in range(5):
        slope.update(forward_mg, left_mg, 16384, 0)
    assert not slope.exceeds(105)


@given(st.integers(-260, 260), st.integers(-260, 260))
def test_a_slope_is_found_within_a_second_in_the_frame_of_the_map(forward_mg, left_mg):
    slope = Slope()
    for _ in range(50):
        slope.update(forward_mg, left_mg, 0, 16384)
    assert abs(slope.x_mg + left_mg) <= 4 and abs(slope.y_mg - forward_mg) <= 4
