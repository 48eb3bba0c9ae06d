"""The drivetrain's drivers, against the simulator's bridges, wheels and encoders."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from drivers.bridges import PwmDir, PwmTwoDir, TwoPwm
from drivers.drivetrain import Drivetrain
from drivers.quadrature import QuadratureEncoder
from trundle.sim.stock import stock
from trundle.sim.unit import Unit
from trundle.sim.wiring import wiring_of
from trundle.sim.world import World
from trundle.sim.worlds.room import Room

WIRINGS = {
    "two_pwm": (TwoPwm, ((34, 35), (32, 33))),
    "pwm_dir": (PwmDir, ((34, 35), (32, 33))),
    "pwm_two_dir": (PwmTwoDir, ((34, 35, 4), (32, 33, 5))),
}
TURN_UM = 188_496
FLOOR = Room("floor", shapely.box(-9000, -9000, 9000, 9000))


class Bench:
    def __init__(self, motor="two_pwm", encoders=True, encoder_signs=(1, 1), **errors):
        kind, pins = WIRINGS[motor]
        robot = stock("xrp")
        robot = replace(
            robot, drive=replace(robot.drive, motor=motor, pins=pins), lidar=None, imu=None
        )
        unit = Unit(**{"dead_bands_us": (100,) * 4, "lags_s": (0.1,) * 4} | errors)
        wiring = replace(wiring_of(robot), encoder_signs=encoder_signs)
        self.world = world = World(
            FLOOR, 1, description=robot, start=(0, 0, 0), unit=unit, wiring=wiring
        )
        self.bridges = [kind(*map(self._pin, wheel)) for wheel in pins]
        counts = [lambda each=each: each.count(world.now_us) for each in world.encoders]
        fitted = [QuadratureEncoder(count, 5850) for count in counts] if encoders else ()
        self.motors = Drivetrain(self.bridges, fitted, 100, 5000)
        self.motors.calibrate([0, 0, 400, 400], [100, 100], [1000, 1000], [1, 1], 75, [0, 1])
        if encoders:
            self.motors.calibrate_encoders([TURN_UM] * 2, [0, 1], [800, 8000, 0])

    def _pin(self, pin):
        return SimpleNamespace(
            duty_u16=lambda duty: self.world.duty(pin, duty / 65535),
            value=lambda level: self.world.write_pin(pin, int(bool(level))),
        )

    def drive(self, rims_mm_s, seconds):
        """Each wheel's true mean speed."""
        world, before = self.world, self.world.body.wheels.turns
        for _ in range(round(50 * seconds)):
            self.motors.drive(rims_mm_s)
            world.advance_to(world.now_us + 20_000)
            for loop in self.motors.loops:
                loop.measure(20)
        return [(b - a) * TURN_UM / 1000 / seconds for a, b in zip(before, world.body.wheels.turns)]


@pytest.mark.parametrize("motor", WIRINGS)
@given(st.lists(st.integers(-500, 500), min_size=1, max_size=4))
def test_each_wiring_gives_the_duty_asked_for_and_off_leaves_every_input_low(motor, efforts_us):
    bench = Bench(motor, encoders=False)
    for effort_us in efforts_us:
        bench.bridges[0].set(effort_us)
        assert bench.world.body.bridges.outputs()[0].duty == pytest.approx(
            effort_us / 500, abs=1e-4
        )
    bench.motors.off()
    assert not any(bench.world.bridge_pins.values())


@pytest.mark.parametrize("motor", WIRINGS)
def test_a_stop_brakes(motor):
    bench = Bench(motor, encoders=False)
    assert bench.drive([300, -300], 2) == pytest.approx([285, -285], abs=5)
    bench.motors.stop()
    assert bench.world.body.bridges.outputs() == [(0, False)] * 2


def test_a_motor_that_is_let_go_coasts_farther_than_one_that_is_braked():
    ends_mm = []
    for how in (Drivetrain.stop, Drivetrain.off):
        bench = Bench(encoders=False)
        bench.drive([300, 300], 1)
        how(bench.motors)
        bench.world.advance_to(3_000_000)
        ends_mm.append(bench.world.pose[0])
    assert ends_mm[1] > ends_mm[0] + 30


@pytest.mark.parametrize("mm_s", [10, 25, 45])
def test_a_crawl_gets_past_stiction_with_no_encoder(mm_s):
    bench = Bench(encoders=False, stictions_us=(50,) * 4)
    bench.motors.pulse([100 + mm_s, 0])
    bench.world.advance_to(500_000)
    assert bench.world.body.rims_mm_s[0] == 0  # a steady effort is too weak
    assert bench.drive([mm_s, -mm_s], 3) == pytest.approx([mm_s, -mm_s], rel=0.1)


@pytest.mark.parametrize("encoder_signs", [(1, 1), (-1, 1)])
@pytest.mark.parametrize("mm_s", [20, 120, -260])
def test_the_pid_holds_unlike_wheels_to_their_speed_whichever_way_they_count(mm_s, encoder_signs):
    errors = {
        "wheel_gains": (0.75, 1.3, 1, 1),
        "dead_bands_us": (130, 70),
        "stictions_us": (50, 50),
    }
    bench = Bench(encoder_signs=encoder_signs, **errors)
    bench.drive([mm_s] * 2, 1.5)
    assert bench.drive([mm_s] * 2, 1) == pytest.approx([mm_s] * 2, abs=3)
    assert [loop.mm_s for loop in bench.motors.loops] == pytest.approx([mm_s] * 2, abs=25)
    assert bench.motors.trouble() is None


def test_a_dead_encoder_and_a_stall_are_told_apart():
    bench = Bench()
    bench.drive([150, 150], 0.5)
    bench.world.encoders[1].die(bench.world.now_us)
    for mm_s in (150, -150, 150):  # as the logic tries to get free
        bench.drive([0, 0], 0.3)
        bench.drive([mm_s] * 2, 0.6)
    assert bench.motors.trouble() == "wheel_dead 1"
    bench.motors.off()
    bench.world.body.stalled = True
    bench.drive([150, 150], 3)
    assert bench.motors.trouble() is None
    bench.drive([150, 150], 2)
    assert bench.motors.trouble() == "stalled"


@given(st.lists(st.integers(-400, 400), max_size=30), st.integers(40, 1_000_000))
def test_an_encoder_loses_nothing_to_rounding(steps, counts_in_10_turns):
    count = [0]
    encoder, rolled_um = QuadratureEncoder(lambda: count[0], counts_in_10_turns), 0
    encoder.calibrate(TURN_UM)
    for step in steps:
        count[0] += step
        rolled_um += encoder.read_um(20)
    assert rolled_um == pytest.approx(
        10 * TURN_UM * count[0] / counts_in_10_turns, rel=0.003, abs=1
    )
