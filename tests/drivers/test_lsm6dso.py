"""The LSM6DSO's driver, against the simulator's register model."""

import pytest

from drivers.lsm6dso import Lsm6dso
from drivers.mpu import add_words
from trundle.sim.devices.bus import BusError
from trundle.sim.stock import stock
from trundle.sim.unit import Unit
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room

DPS = -200.0


class Bench:
    """An I2C bus to an IMU whose gyro reads DPS."""

    def __init__(self, seed=1):
        unit = Unit(gyro_biases_dps=(0, 0, DPS), accel_offsets_g=(0.1, -0.2, 0))
        self.world = World(make_room("course", 1), seed, description=stock("xrp"), unit=unit)
        self.sleep_ms(50)
        self.imu = Lsm6dso()
        self.imu.connect(self, self.sleep_ms)

    def sleep_ms(self, ms):
        self.world.advance_to(self.world.now_us + ms * 1000)

    def writeto_mem(self, address, register, data, count=0):
        try:
            return self.world.i2c_transfer(address, bytes([register]) + data, count)
        except BusError as error:
            raise OSError(error.errno)

    def readfrom_mem(self, address, register, count):
        return self.writeto_mem(address, register, b"", count)

    def readfrom_mem_into(self, address, register, into):
        into[:] = self.readfrom_mem(address, register, len(into))

    def turned_deg(self, ticks_ms):
        total = 0
        for ms in ticks_ms:
            self.sleep_ms(ms)
            total += self.imu.turned_udeg if self.imu.poll(ms) else 0
        return total / 1e6


@pytest.mark.parametrize("seed", range(4))  # each has a clock of its own, up to 3 % off
@pytest.mark.parametrize("ticks_ms", [[20] * 200, [7, 33, 360] * 10])
def test_a_turn_is_measured_at_its_true_scale_however_the_ticks_fall(seed, ticks_ms):
    assert Bench(seed).turned_deg(ticks_ms) == pytest.approx(DPS * 4, rel=0.002)


def test_a_queue_that_is_too_long_is_begun_again_and_the_gap_is_bridged():
    # Each new beginning may count one sample, of about a degree, twice.
    assert Bench().turned_deg([20, 1500, 20] * 2 + [20] * 46) == pytest.approx(DPS * 4, abs=3)


def test_failed_reads_lose_no_samples():
    bench = Bench()
    bench.world.bus.failure_rate = 0.05
    turned_deg = bench.turned_deg([20] * 199)
    bench.world.bus.failure_rate = 0
    assert turned_deg + bench.turned_deg([20]) == pytest.approx(DPS * 4, rel=0.002)
    assert bench.imu.errors > 20


def test_the_accelerometer_reads_as_an_mpus_does():
    bench = Bench()
    bench.turned_deg([20])
    assert bench.imu.acceleration_mg([0, 0, 0]) == pytest.approx([100, -200, 1000], abs=15)
    felt_g = [add_words(bench.imu.felt[at:], 1) / 16384 for at in (0, 2, 4)]
    assert felt_g == pytest.approx([0.1, -0.2, 1], abs=0.015)


def test_a_chip_that_a_dip_has_reset_is_dead_and_not_still():
    bench = Bench()
    bench.turned_deg([20])
    bench.world.bus.mpu.reset()
    assert bench.turned_deg([20] * 6) == 0 and bench.imu.dead
