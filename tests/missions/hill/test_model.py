"""The simulated Create, as clients other than our driver see it."""

import math
import struct
import types

import pytest
import serial

from trundle.sim.devices.create.interface import FULL, OFF, PASSIVE, SAFE
from trundle.sim.stock import stock
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room

pycreate2 = pytest.importorskip("pycreate2")


class Cable:
    """Stands for pyserial's port, on the world's clock."""

    is_open, name = False, "simulated"

    def __init__(self, world):
        self.world = world
        world.create.sensors.glitches, world.create.damage = False, 0

    def open(self):
        self.is_open = True

    def close(self):
        self.is_open = False

    def sleep(self, seconds):
        self.world.advance_to(self.world.now_us + round(seconds * 1e6))

    def write(self, data):
        self.world.create.put(bytes(data), self.world.now_us)

    def read(self, count):
        self.sleep(0.015)
        return self.world.create.take(self.world.now_us, count)


@pytest.fixture
def client(monkeypatch, ramp_room, seed_of):
    def make(model=(2, 0, False), **room):
        cable = Cable(World(ramp_room(**room), seed_of(*model), description=stock("pico_create")))
        monkeypatch.setattr(serial, "Serial", lambda: cable)
        monkeypatch.setattr(pycreate2.create2api, "time", types.SimpleNamespace(sleep=cable.sleep))
        monkeypatch.setattr(pycreate2.Create2, "__del__", lambda _: None)
        bot = pycreate2.Create2("simulated")
        bot.start()
        bot.safe()
        return bot, cable, cable.world

    return make


def test_pycreate2_drives_it_and_reads_its_odometry(client):
    bot, cable, world = client(start=(300, 1000, 0))
    before = bot.get_sensors()
    assert before.open_interface_mode == SAFE and 14_000 < before.voltage < 16_500
    bot.drive_direct(200, 200)
    cable.sleep(2)
    after = bot.get_sensors()
    counted_mm = (after.encoder_counts_left - before.encoder_counts_left) % 65536 * 0.4446
    assert after.distance == pytest.approx(world.pose[0] - 300, rel=0.04)
    assert counted_mm == pytest.approx(390, abs=8) and after.statis.toggling
    heading = world.pose[2]
    bot.drive_direct(114, -114)  # right, left
    cable.sleep(1.5)
    assert bot.get_sensors().angle == pytest.approx(math.degrees(world.pose[2] - heading), abs=4)
    assert world.pose[2] - heading > 1
    bot.stop()
    assert world.create.mode == OFF


def test_pycreate2_sees_a_bump_on_the_correct_side(client):
    bot, cable, _ = client(start=(300, 1700, 0.9))
    bot.drive_direct(200, 200)
    cable.sleep(1.5)
    seen = bot.get_sensors()
    # It fills these in as right, left, but names them left, right.
    assert seen.bumps_wheeldrops[:2] == (False, True)
    assert seen.light_bumper.front_left and seen.open_interface_mode == SAFE


@pytest.mark.parametrize(("mode", "ends_in", "falls"), [("safe", PASSIVE, 0), ("full", FULL, 1)])
def test_only_safe_mode_stops_at_the_cliff(client, mode, ends_in, falls):
    bot, cable, world = client()
    getattr(bot, mode)()
    bot.drive_direct(200, 200)
    cable.sleep(4)
    assert world.body.acceleration_mm_s2()[0] == pytest.approx(9807 * 0.208, abs=900)
    cable.sleep(10)
    seen = bot.get_sensors()
    assert seen.cliff_front_left and (seen.open_interface_mode, world.body.falls) == (
        ends_in,
        falls,
    )


def test_the_side_of_the_ramp_is_a_wall_from_below(client):
    bot, cable, _ = client(start=(1800, 200, math.pi / 2))
    bot.drive_direct(200, 200)
    cable.sleep(2)
    assert bot.get_sensors().bumps_wheeldrops.bump_left
    assert cable.world.pose[1] == pytest.approx(330, abs=5)


def test_known_bugs_of_the_create_2(client):
    bot, cable, _ = client((2, 1, True))
    bot.drive_direct(114, -114)
    cable.sleep(2)
    seen = bot.get_sensors()
    assert seen.open_interface_mode == SAFE + 1
    assert seen.angle / 0.324056 == pytest.approx(110, abs=5)


def test_a_create_1_loses_a_slow_turn_in_its_stream(ramp_room, seed_of):
    cable = Cable(World(ramp_room(), seed_of(1), description=stock("pico_create")))
    cable.write((128, 131, 137, 0, 57, 0, 1, 148, 1, 20))
    data = b"".join(cable.read(99) for _ in range(100))
    assert {angle for _, _, _, angle, _ in struct.iter_unpack(">BBBhB", data[:540])} == {0}
    assert cable.world.pose[2] > 0.5


def test_slopes_are_of_9_to_15_degrees_in_rooms_of_up_to_6_m():
    for seed in range(10):
        room = make_room("hill", seed)
        degrees = [math.degrees(math.atan(room.hill.height / run)) for run in room.hill.runs if run]
        assert 9 <= min(degrees) and max(degrees) <= 15 and max(room.bounds) <= 6000


def test_the_side_of_the_ramp_stops_a_glancing_body_that_heads_downhill(client):
    bot, cable, _ = client(start=(1950, 328, math.radians(178)))
    bot.drive_direct(200, 200)
    cable.sleep(2)
    assert cable.world.pose[1] < 332
