"""The LD06's decoder on real and damaged streams, and its driver against the simulated device."""

import math

import lds2d
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.ld_frames import MOST_BYTES, NEW_TURN, FrameDecoder
from drivers.ld_lidar import LdLidar
from trundle.lidar.capture import read_capture
from trundle.sim.stock import stock
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room


def frame(first_deg, ranges, deg_s=3600):
    words = (deg_s, round(first_deg % 360 * 100)), (round((first_deg + 8.8) % 360 * 100), 0)
    head, tail = (b"".join(word.to_bytes(2, "little") for word in pair) for pair in words)
    data = b"\x54\x2c" + head + b"".join(mm.to_bytes(2, "little") + b"\xc8" for mm in ranges) + tail
    crc = 0
    for bit in f"{int.from_bytes(data):0{8 * len(data)}b}":
        crc = (crc << 1 & 255) ^ 0x4D * (crc >> 7 ^ int(bit))
    return data + bytes((crc,))


def stream_of(ranges):
    return b"".join(frame(330 + 0.8 * at, ranges[at : at + 12]) for at in range(0, len(ranges), 12))


RANGES = [0 if 20 < i < 35 else 900 + 7 * i for i in range(96)]
STREAM = stream_of(RANGES)


def decode(data, piece=MOST_BYTES, decoder=None):
    decoder, words = decoder or FrameDecoder(thinned=False), []
    for at in range(0, len(data), piece):
        part = data[at : at + piece]
        decoder.inlet[: len(part)] = part
        words += decoder.samples[: decoder.decode(len(part))]
    return list(zip(words[::2], words[1::2]))


@given(st.integers(1, MOST_BYTES))
def test_every_sample_is_decoded_however_the_bytes_are_cut(piece):
    samples = decode(STREAM, piece)
    assert [mm for _, mm in samples] == RANGES
    assert samples[0][0] == 30 * 64  # 330° clockwise
    assert [i for i, (angle, _) in enumerate(samples) if angle & NEW_TURN] == [38]


@pytest.mark.parametrize("damage", [b"", b"\x54", b"\x54\x2c\x10"])
def test_damage_at_any_offset_costs_one_frame(damage):
    clean, fooled = {mm for _, mm in decode(STREAM)}, 0
    for at in range(len(STREAM)):
        found = {mm for _, mm in decode(STREAM[:at] + damage + STREAM[at + 1 :])}
        assert len(clean - found) <= 12
        fooled += not found <= clean
    assert fooled <= len(STREAM) / 256  # all that a CRC of eight bits can promise


@given(st.binary(max_size=1500))
def test_it_finds_its_step_after_any_bytes(noise):
    assert [mm for _, mm in decode(noise + STREAM, 200)[-84:]] == RANGES[12:]


@given(st.integers(0, 290))
def test_thinning_gives_two_samples_a_millisecond_and_keeps_a_leg_of_one_sample(at):
    samples = decode(stream_of([2000] * at + [700] + [2000] * (299 - at)), 500, FrameDecoder())
    assert len(samples) == 300 * 220 // 500
    (angle,) = (angle % NEW_TURN for angle, mm in samples if mm == 700)
    assert abs(math.remainder(angle / 64 + 330 + 0.8 * at, 360)) < 0.03


def test_calibration_and_a_lidar_on_its_back():
    decoder = FrameDecoder(upside_down=True, thinned=False)
    decoder.calibrate(10200, -15, 45_000)
    samples = decode(STREAM, decoder=decoder)
    assert samples[0] == (15 * 64, 903) and samples[25][1] == 0


@pytest.mark.parametrize(
    ("name", "frames"), [("example3.0", 863), ("data_ld06_1", 870), ("data_ld06_4", 1001)]
)
def test_every_frame_of_a_real_capture_is_decoded(name, frames, shared_data):
    path = shared_data / f"lidar/ld06/{name}.txt"
    data = bytes.fromhex(path.read_text()) if name.startswith("data") else path.read_bytes()
    assert len(decode(data)) == 12 * frames
    turns = read_capture(path)
    assert len(turns) >= 21 and all(445 < len(turn) < 465 for turn in turns[1:-1])


class Bench:
    """The UART."""

    def __init__(self):
        self.world = World(make_room("skew", 1), 1, description=stock("roomba"))
        self.device, self.waiting, self.now_us = self.world.lidar, bytearray(), 0

    def any(self):
        self.waiting += self.device.take(self.world.now_us, 4096)
        return len(self.waiting)

    def readinto(self, into, count):
        assert count <= len(self.waiting), "a real UART would block"
        into[:count], self.waiting = self.waiting[:count], self.waiting[count:]
        return count

    def read(self, _count):
        self.world.advance_to(self.world.now_us + 7000)
        return self.device.take(self.world.now_us, 4096)

    def run(self, driver, seconds, tick_ms=20):
        for _ in range(round(seconds * 1000 / tick_ms)):
            self.world.advance_to(self.world.now_us + 1000 * tick_ms)
            driver.poll(tick_ms)


def test_an_independent_client_sees_the_room_in_the_simulated_lidar():
    bench = Bench()
    scans = lds2d.Lidar.open("LD19", transport=bench).scans()
    scan = [next(scans) for _ in range(3)][-1]
    assert 2e6 < bench.world.now_us < 3.4e6
    assert 448 < len(scan) < 460 and scan.scan_freq_hz == pytest.approx(10, abs=0.15)
    (x, y, heading), room = bench.world.pose, bench.world.room
    errors = sorted(
        abs(point.dist_mm - room.ray(x, y, heading - math.radians(point.angle_deg), 9000))
        for point in scan.valid_points
    )
    assert len(errors) > 400 and errors[len(errors) * 9 // 10] < 25


def test_the_driver_waits_for_its_start_and_loses_nothing_in_a_late_tick():
    bench = Bench()
    driver = LdLidar(bench)
    bench.run(driver, 1.9)
    assert not driver.scanning and not driver.trouble
    bench.run(driver, 1.3)
    bench.run(driver, 0.2, tick_ms=200)
    assert driver.behind and driver.age_ms == pytest.approx(200 - 79 + 3, abs=3)
    bench.run(driver, 0.2)
    assert driver.scanning and 2 <= driver.age_ms <= 4 and not driver.decoder.skipped_bytes()
    assert bench.device.sent - 120 <= driver.decoded <= bench.device.sent


@pytest.mark.parametrize(
    ("fault", "trouble"), [("unplugged", "silent"), ("jammed", "still"), ("damage", "garbled")]
)
def test_a_lidar_that_gives_no_samples_is_named_and_may_come_back(fault, trouble):
    bench = Bench()
    driver = LdLidar(bench)
    bench.run(driver, 3.2)
    setattr(bench.device, fault, 0.2)
    bench.run(driver, 0.26)
    assert (driver.trouble, driver.scanning) == (trouble, False)
    setattr(bench.device, fault, 0)
    bench.run(driver, 0.06)
    assert (driver.trouble, driver.scanning) == (None, True)
