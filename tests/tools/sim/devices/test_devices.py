"""The sensors, seen through the pins."""

import math
import struct

import numpy as np
import pytest
import shapely
from pytest import approx

from trundle.sim.devices.analog import sample_noise
from trundle.sim.devices.bus import BusError
from trundle.sim.devices.sharp import long_volts, medium_volts
from trundle.sim.devices.sonar import echo_mm
from trundle.sim.unit import Wiring
from trundle.sim.worlds.room import Post, Room

BOX = Room("box", shapely.box(0, 0, 4000, 3000))
CONE = math.radians(15)


def wait(world, ms):
    world.advance_to(world.now_us + round(ms * 1000))


def select(world, channel):
    for bit, pin in enumerate((10, 11, 12)):
        world.write_pin(pin, channel >> bit & 1)


def volts(world, channel):
    select(world, channel)
    samples = []
    for _ in range(200):
        wait(world, 10)
        samples.append(world.adc(26))
    return np.median(samples) * 3.3 / 4096


def test_ir_curves():
    assert medium_volts(300) == approx(0.90)
    assert medium_volts(240) == approx(1.10)  # half way from 200 to 300, in 1/distance
    assert medium_volts(20) == approx(1.4)  # folded back: it reads as about 180 mm
    assert medium_volts(5000) == approx(0.22)
    assert long_volts(150) == approx(2.75)
    assert long_volts(1e9) == approx(0.28, abs=1e-4)


def test_each_channel_sees_from_its_own_mount(perfect_world):
    world = perfect_world(start=(3345, 2700, 0), posts=[Post(3610, 2620, 50)])
    # Long: 600 mm to the wall ahead. Both left ones: 300 mm. Forward medium: 200 mm to the post.
    assert [volts(world, c) for c in range(5)] == approx([1.04, 0.9, 0.9, 1.3, 8.2 / 3], abs=0.005)


def test_the_turret_carries_two_rangers(perfect_world):
    world = perfect_world(start=(3545, 500, 0))
    world.pwm(6, 544 + 163 * 1856 / 180)
    wait(world, 500)
    assert [volts(world, 0), volts(world, 1)] == approx([1.25, 0.73], abs=0.005)


def test_a_ranger_holds_each_value_for_38_ms(perfect_world):
    ranger = (world := perfect_world()).rangers[0]
    values = set()
    for _ in range(3800):
        wait(world, 1)
        values.add(ranger.volts(world.now_us))
    assert len(values) == approx(100, abs=2)


def test_a_sample_taken_too_soon_shows_the_last_channel(perfect_world):
    world = perfect_world()
    wait(world, 100)
    select(world, 4)
    wait(world, 1)
    select(world, 5)
    assert world.adc(26) > 3000
    wait(world, 0.03)
    assert world.adc(26) < 200


def test_adc_spikes():
    mv = sample_noise(np.random.default_rng(0), 100_000) * (3300 / 4096)
    assert ((mv > 60).mean(), (mv < -50).mean()) == approx((0.07, 0.02), abs=0.003)
    assert (mv[mv > 60].mean(), mv[mv < -50].mean()) == approx((115, -90), abs=1)


@pytest.mark.parametrize(
    ("degrees", "mm"),
    [(0, 500), (14, 500), (19, 500 / math.cos(math.radians(4))), (21, None), (40, None)],
)
def test_sonar_loses_a_slanted_wall(degrees, mm):
    assert echo_mm(BOX, 3500, 1500, math.radians(degrees), CONE) == approx(mm)


def test_sonar_hears_corners_and_the_nearest_post():
    assert echo_mm(BOX, 3700, 2600, math.radians(45), CONE) == approx(500)
    for aside, mm in ((100, math.hypot(800, 100) - 50), (300, 2000)):
        room = Room("box", BOX.outline, [Post(2800, 1500 + aside, 50)])
        assert echo_mm(room, 2000, 1500, 0, CONE) == approx(mm)


def ping(world, trigger_us=10):
    world.write_pin(14, 1)
    wait(world, trigger_us / 1000)
    world.write_pin(14, 0)
    wait(world, 60)
    edges = list(world.echo_edges)
    world.echo_edges.clear()
    return edges[1][0] - edges[0][0] if edges else None


def test_echo_pulses(perfect_world):
    world = perfect_world(start=(2890, 1500, 0))
    widths = np.array([ping(world) for _ in range(2000)])
    heard = widths[widths != 38_000]
    assert (heard.mean(), heard.std()) == approx((5830, 2 * 5.83), abs=1)
    assert 1 - len(heard) / 2000 == approx(0.02, abs=0.008)
    assert ping(world, trigger_us=5) is None


def imu(perfect_world, model="9150", **errors):
    world = perfect_world(wiring=Wiring(imu=model), **errors)
    wait(world, 100)
    world.i2c_write(0x68, b"\x6b\x01")
    wait(world, 50)
    return world


def read(world, register, layout, address=0x68):
    data = world.i2c_transfer(address, bytes([register]), struct.calcsize(layout))
    return struct.unpack(layout, data)


@pytest.mark.parametrize(("model", "who"), [("9150", 0x68), ("6500", 0x70), ("9250", 0x71)])
def test_imu_at_rest(perfect_world, model, who):
    world = imu(perfect_world, model, gyro_biases_dps=(0, 0, 3))
    assert read(world, 0x75, "B") == (who,)
    assert read(world, 0x3F, ">h")[0] == approx(16384, abs=250)
    assert read(world, 0x47, ">h")[0] == approx(3 * 131, abs=25)


def test_imu_is_silent_at_first_and_then_asleep(perfect_world):
    world = perfect_world()
    with pytest.raises(BusError):
        read(world, 0x75, "B")
    wait(world, 200)
    assert read(world, 0x3B, ">7h") == (0,) * 7


def test_the_fifo_adds_up_to_the_turn_and_overflows(perfect_world):
    world = imu(perfect_world, gyro_scale=1.005)
    for setting in (b"\x19\x04\x03\x08", b"\x23\x10", b"\x6a\x44"):
        world.i2c_write(0x68, setting)
    for seconds, pulse_us in ((1, 1000), (1.2, 0)):
        for pin in (2, 3, 4, 5):
            world.pwm(pin, pulse_us)
        wait(world, seconds * 1000)
    (count,) = read(world, 0x72, ">H")
    assert count == approx(2 * 200 * 2.2, abs=2)
    degrees = sum(read(world, 0x74, f">{count // 2}h")) / 65.5 / 200
    assert degrees == approx(math.degrees(world.pose[2]) * 1.005, abs=0.15)
    wait(world, 3000)
    assert read(world, 0x72, ">H") == (1024,) and read(world, 0x3A, "B")[0] & 0x10


def test_the_compass_needs_bypass_and_has_its_own_axes(perfect_world):
    world = imu(perfect_world, hard_iron_ut=(0, 9, 0))
    with pytest.raises(BusError):
        read(world, 0, "B", 0x0C)
    world.i2c_write(0x68, b"\x37\x02")
    world.i2c_write(0x0C, b"\x0a\x0f")
    gains = [0.3 * (1 + (fuse - 128) / 256) for fuse in read(world, 0x10, "3B", 0x0C)]
    world.i2c_write(0x0C, b"\x0a\x01")
    assert read(world, 2, "B", 0x0C) == (0,)
    wait(world, 10)
    ready, *counts = read(world, 2, "<B3h", 0x0C)
    assert ready and [c * g for c, g in zip(counts, gains)] == approx([9, 20, 45], abs=1.5)


def test_clocking_frees_a_stuck_bus(perfect_world):
    world = imu(perfect_world)
    world.bus.clocks_to_free = 7
    with pytest.raises(BusError):
        read(world, 0x75, "B")
    for _ in range(7):
        assert world.read_pin(8) == 0
        world.write_pin(9, 0)
        world.write_pin(9, None)
    assert read(world, 0x75, "B") == (0x68,)
