"""Finding a Create and resting beside it, against the simulator's model of one."""

import functools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.create import BAUDS, HALT, Create
from trundle.sim.devices.create.interface import PASSIVE
from trundle.sim.devices.create.sensors import draw_model
from trundle.sim.devices.mistuned import heard_at
from trundle.sim.stock import stock
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room

START, SPOT, CLEAN = 128, 134, 135
room = functools.cache(lambda: make_room("hall", 1))


class Bench:
    """The UART and the wake pin, and a Create that notes what it obeys."""

    def __init__(self, number, sample_at=0.51):
        seed = next(seed for seed in range(99) if draw_model(seed).number == number)
        self.world = World(room(), seed, description=stock("pico_create"))
        self.create, self.obeyed = self.world.create, set()
        self._sample_at, self._inbox, obey = sample_at, b"", self.create._obey
        self.create._obey = lambda opcode, *rest: (self.obeyed.add(opcode), obey(opcode, *rest))

    def boot(self):
        for baud in BAUDS:
            self.open(baud).write(HALT)
        self.driver = Create(self.open, self)
        return self

    def open(self, baud):
        self._baud, self._inbox = baud, b""
        return self

    def write(self, data):
        heard = heard_at(self.create.baud, data, self._baud, self._sample_at)
        self.create.put(heard, self.world.now_us)

    def any(self):
        sent = self.create.take(self.world.now_us, 512)
        self._inbox += heard_at(self._baud, sent, self.create.baud, self._sample_at)
        return len(self._inbox)

    def readinto(self, into, count):
        into[:count], self._inbox = self._inbox[:count], self._inbox[count:]
        return count

    def value(self, level):
        self.world.write_pin(self.world.description.drive.wake, int(level))

    def run(self, seconds):
        for _ in range(round(seconds * 50)):
            self.world.advance_to(self.world.now_us + 20_000)
            self.driver.poll(20)


def test_a_create_1s_stream_request_is_start_and_spot_to_a_create_2():
    heard = heard_at(115200, bytes((148, 11, 7, 8, 9)), 57600)
    assert bytes((START, START, SPOT)) in heard


@given(st.binary(max_size=20))
def test_at_the_right_rate_nothing_is_garbled(data):
    assert heard_at(115200, data, 115107) == data


@pytest.mark.parametrize("sample_at", [0.49, 0.51])
@pytest.mark.parametrize("number", [1, 2])
def test_no_call_at_the_wrong_rate_is_taken_for_a_command(number, sample_at):
    bench = Bench(number, sample_at)
    bench.boot().run(0.4)
    assert (bench.driver.dead, bench.driver.model) == (False, number)
    bench.create.muted = True  # so that both rates are tried, again and again
    bench.run(2)
    bench.create.muted = False
    bench.run(0.6)
    bench.boot().run(0.4)  # it streams on through a reset of ours
    assert (bench.driver.dead, bench.driver.model) == (False, number)
    ours = {START, 131, 142, 145, 148, 150}
    assert {opcode for opcode in bench.obeyed if START <= opcode <= 173} <= ours
    assert 7 not in bench.obeyed and bench.world.pose == bench.world.start


def test_a_cleaning_of_its_own_ends_at_power_on():
    bench = Bench(2)
    bench.create.put(bytes((START, CLEAN)), 0)
    assert bench.create.cleaning
    bench.boot().run(1)
    assert not bench.world.body.powered and bench.create.mode == PASSIVE


def test_the_wake_pulses_do_not_change_its_baud_rate():
    bench = Bench(2)
    bench.create.muted = True
    bench.boot().run(14)
    assert bench.create.baud == 115200
    for level in (1, 0, 1, 0, 1, 0, 1):  # as these do
        bench.value(level)
        bench.world.advance_to(bench.world.now_us + 400_000)
    assert bench.create.baud == 19200


def test_its_button_starts_no_cleaning_when_no_run_follows():
    bench = Bench(2).boot()
    bench.run(1)
    bench.create.sensors.pressed_until_us = bench.world.now_us + 150_000
    bench.run(2)
    assert bench.world.pose == bench.world.start and bench.create.mode == PASSIVE
