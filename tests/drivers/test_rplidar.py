"""The lidar's decoder on damaged streams, and its driver against the simulated device."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.rplidar import Rplidar
from drivers.rplidar_nodes import MOST_BYTES, NEW_TURN, NodeDecoder
from trundle.sim.stock import stock
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room


def node(degrees, mm, start=False):
    angle, quarters = round(degrees % 360 * 64) * 2 + 1, round(mm * 4)
    flags = (60 if mm else 0) + (1 if start else 2)
    return bytes([flags]) + angle.to_bytes(2, "little") + quarters.to_bytes(2, "little")


RANGES = [0 if 20 < i < 35 else 900 + 7 * i for i in range(60)]
STREAM = b"".join(node(330 + 1.125 * i, mm, i == 27) for i, mm in enumerate(RANGES))


def decode(data, piece=MOST_BYTES, decoder=None):
    decoder, words = decoder or NodeDecoder(), []
    for at in range(0, len(data), piece):
        part = data[at : at + piece]
        decoder.inlet[: len(part)] = part
        words += decoder.samples[: decoder.decode(len(part))]
    return list(zip(words[::2], words[1::2]))


@given(st.integers(1, MOST_BYTES))
def test_every_node_but_the_last_is_decoded_however_the_bytes_are_cut(piece):
    samples = decode(STREAM, piece)
    assert [mm for _, mm in samples] == RANGES[:-1]
    assert samples[0][0] == 30 * 64  # 330° clockwise
    assert [i for i, (angle, _) in enumerate(samples) if angle & NEW_TURN] == [27]


@pytest.mark.parametrize("damage", [b"", b"\xff", b"\x00", b"\xa5\x25\x3e"])
def test_damage_at_any_offset_costs_only_the_nodes_beside_it(damage):
    clean = set(decode(STREAM))
    for at in range(30, len(STREAM) - 40):
        samples = set(decode(STREAM[:at] + damage + STREAM[at + 1 :]))
        assert len(clean - samples) <= 3 and len(samples - clean) <= 2


@given(st.binary(max_size=1500))
def test_it_finds_its_step_after_any_bytes(noise):
    assert decode(noise + STREAM, 200)[-55:] == decode(STREAM)[-55:]


def test_calibration_leaves_no_return_as_none():
    decoder = NodeDecoder()
    decoder.calibrate(10200, -15, -45_000)
    samples = decode(STREAM, decoder=decoder)
    assert samples[0] == (345 * 64, 903) and samples[25][1] == 0


class Bench:
    """The UART and the motor's pin."""

    def __init__(self):
        self.world = World(make_room("course", 1), 1, description=stock("pico_lidar"))
        self.device, self.waiting = self.world.lidar, bytearray()

    def any(self):
        self.waiting += self.device.take(self.world.now_us, 4096)
        return len(self.waiting)

    def read(self, count):
        assert count <= len(self.waiting), "a real UART would block"
        data, self.waiting = bytes(self.waiting[:count]), self.waiting[count:]
        return data

    def readinto(self, into, count):
        into[:count] = self.read(count)
        return count

    def write(self, data):
        self.device.put(data, self.world.now_us)

    def value(self, level):
        self.device.motor(bool(level), self.world.now_us)

    def run(self, driver, seconds, tick_ms=20):
        for _ in range(round(seconds * 1000 / tick_ms)):
            self.world.advance_to(self.world.now_us + 1000 * tick_ms)
            driver.poll(tick_ms)


@pytest.fixture
def bench():
    return Bench()


def test_it_asks_first_spins_only_when_wanted_and_decodes_every_sample(bench):
    driver = Rplidar(bench, bench)
    bench.run(driver, 0.2)
    assert (driver.trouble, driver.model, driver.firmware) == (None, 0x18, 129)
    assert not bench.device.spinning
    driver.wanted = True
    bench.run(driver, 1.5)
    bench.run(driver, 0.1, tick_ms=100)  # a late tick
    bench.run(driver, 0.5)
    assert driver.decoded == bench.device.sent - 1 > 2500
    driver.wanted = False
    bench.run(driver, 0.1)
    assert not bench.device.spinning and not bench.device.scanning


def test_it_takes_over_a_lidar_that_is_streaming(bench):
    bench.value(1)
    bench.write(b"\xa5\x20")
    bench.world.advance_to(1_000_300)
    assert bench.any() > 2000
    del bench.waiting[:3]
    driver = Rplidar(bench, bench)
    driver.wanted = True
    bench.run(driver, 1.2)
    assert driver.scanning and not driver.trouble and not driver.decoder.skipped_bytes()


def test_an_error_is_reported_and_cured_by_a_reset(bench):
    bench.device.error_code = 0x1234
    driver = Rplidar(bench, bench)
    bench.run(driver, 0.2)
    assert (driver.trouble, driver.health_code) == ("unhealthy", 0x1234)
    bench.run(driver, 1.2)
    assert driver.trouble is None


@pytest.mark.parametrize(("fault", "trouble"), [("unplugged", "silent"), ("jammed", "still")])
def test_a_lidar_that_gives_no_samples_is_named(bench, fault, trouble):
    setattr(bench.device, fault, True)
    driver, seen = Rplidar(bench, bench), set()
    driver.wanted = True
    bench.run(driver, 0.2)
    for _ in range(150):
        bench.run(driver, 0.02)
        seen.add(driver.trouble)
    assert seen - {None} == {trouble}
