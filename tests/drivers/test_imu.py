"""The MPU and compass drivers, against the simulator's register models."""

import math
import statistics
from dataclasses import replace

import pytest

from drivers.compass import Compass
from drivers.mpu import Mpu
from trundle.sim.devices.bus import BusError
from trundle.sim.unit import Unit, Wiring
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room

DPS = 50.0
FIFO_COUNT, FIFO_DATA = 0x72, 0x74


class Bench:
    """An I2C bus to an IMU whose gyro reads DPS."""

    def __init__(self, **wiring):
        unit = Unit(gyro_biases_dps=(0, 0, DPS), hard_iron_ut=(5, -8, 11), north_rad=1.0)
        self.world = World(make_room("course", 1), 1, unit=unit, wiring=replace(Wiring(), **wiring))
        self.no_fifo = False
        self.tear_after = None  # bytes, of the next read of the queue
        self.sleep_ms(150)
        self.mpu = Mpu()
        self.mpu.connect(self, self.sleep_ms)

    def sleep_ms(self, ms):
        self.world.advance_to(self.world.now_us + ms * 1000)

    def writeto_mem(self, address, register, data):
        self._transfer(address, bytes([register]) + data, 0)

    def readfrom_mem(self, address, register, count):
        if register == FIFO_DATA and self.tear_after is not None:
            self._transfer(address, bytes([register]), self.tear_after)
            self.tear_after = None
            raise OSError(110)
        if register == FIFO_COUNT and self.no_fifo:
            return bytes(count)
        return self._transfer(address, bytes([register]), count)

    def readfrom_mem_into(self, address, register, into):
        into[:] = self.readfrom_mem(address, register, len(into))

    def turned_deg(self, ticks_ms):
        udeg = 0
        for ms in ticks_ms:
            self.sleep_ms(ms)
            udeg += self.mpu.turned_udeg if self.mpu.poll(ms) else 0
        return udeg / 1e6

    def _transfer(self, address, data, count):
        try:
            return self.world.i2c_transfer(address, data, count)
        except BusError as error:
            raise OSError(error.errno)


@pytest.mark.parametrize("address", [0x68, 0x69])
@pytest.mark.parametrize("imu", ["6050", "6500", "9150", "9250"])
def test_every_part_works_at_either_address(imu, address):
    bench = Bench(imu=imu, imu_address=address)
    assert bench.turned_deg([20] * 100) == pytest.approx(2 * DPS, abs=0.03)
    assert bench.mpu.acceleration_mg([0, 30, -20]) == pytest.approx([0, -30, 1020], abs=15)


@pytest.mark.parametrize("late_ms", [90, 700, 1800])
def test_a_late_tick_loses_nothing_even_if_the_queue_overflows(late_ms):
    bench = Bench(imu="9250")
    turned = bench.turned_deg([20, late_ms, 3, 17, 20])
    assert turned == pytest.approx(DPS * (late_ms + 60) / 1000, abs=0.25)


@pytest.mark.parametrize("taken", [0, 3, 4, 10])
def test_a_transfer_cut_short_is_bridged(taken):
    bench = Bench()
    before = bench.turned_deg([20] * 5)
    bench.tear_after = taken
    assert before + bench.turned_deg([20] * 5) == pytest.approx(DPS * 0.2, abs=0.21)
    assert bench.mpu.errors == 1


def test_failed_reads_lose_nothing():
    bench = Bench()
    bench.world.bus.failure_rate = 0.05
    turned = bench.turned_deg([20] * 500)
    assert turned == pytest.approx(DPS * (10 - bench.mpu.silent_ms / 1000), abs=0.25)
    assert bench.mpu.errors > 20


def test_a_clone_with_no_queue_is_read_from_its_register():
    bench = Bench()
    bench.no_fifo = True
    bench.turned_deg([20])
    assert bench.turned_deg([20, 35, 5] * 20 + [20]) == pytest.approx(DPS * 1.22, abs=0.1)


@pytest.mark.parametrize("how", ["bus", "reset"])
def test_a_dead_bus_or_a_chip_that_lost_its_set_up_is_dead_within_100_ms(how):
    bench = Bench()
    bench.turned_deg([20] * 5)
    if how == "bus":
        bench.world.bus.dead = True
    else:
        bench.writeto_mem(0x68, 0x6B, b"\x80")
        bench.sleep_ms(110)
    bench.turned_deg([20] * 4)
    assert not bench.mpu.dead
    bench.turned_deg([20])
    assert bench.mpu.dead


@pytest.mark.parametrize("imu", ["9150", "9250"])
def test_the_compass_gives_the_field_in_the_robot_s_frame(imu):
    bench = Bench(imu=imu)
    compass = Compass(bench, bench.mpu.identity, bench.sleep_ms)
    iron_nt = [5000, -8000, 11_000]
    assert compass.field_nt(iron_nt) is None
    north = 1.0 - bench.world.pose[2]
    for _ in range(3):
        bench.sleep_ms(20)
        expected = [20_000 * math.cos(north), 20_000 * math.sin(north), -45_000]
        assert compass.field_nt(iron_nt) == pytest.approx(expected, abs=1500)


def test_a_missing_compass_says_so():
    bench = Bench(imu="6500")
    with pytest.raises(OSError):
        Compass(bench, bench.mpu.identity, bench.sleep_ms)


@pytest.mark.parametrize("imu", ["6050", "6500", "9250"])
def test_the_accelerometer_is_filtered_on_every_part(imu):
    bench, forward_mg = Bench(imu=imu), []
    for _ in range(200):
        bench.sleep_ms(20)
        forward_mg.append(bench.mpu.acceleration_mg([0, 0, 0])[0])
    assert statistics.pstdev(forward_mg) < 5
