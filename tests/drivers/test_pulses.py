"""The motors, the turret and the sonar."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.signals import NO_NEWS, NOTHING
from drivers.motors import Motors
from drivers.sonar import Sonar
from drivers.turret import Turret
from firmware.standby.settings import defaults, numbers
from trundle.sim.body import rim_speed_mm_s

WRAP = 1 << 30


class Pwm:
    us = 0

    def duty_ns(self, ns):
        self.us = ns / 1000


def motors(dead_bands=(75,) * 4, gains=(1000,) * 4, supply_mv=8000):
    pwms = [Pwm() for _ in range(4)]
    driver = Motors(pwms)
    driver.calibrate(numbers(defaults()["speed_curve"]), dead_bands, gains, [1, -1, 1, -1])
    driver.compensate(supply_mv)
    return driver, pwms


def four(least, most):
    return st.lists(st.integers(least, most), min_size=4, max_size=4)


@given(four(-100, 100), four(70, 120), four(820, 1180), st.integers(7000, 8400))
def test_each_wheel_gets_the_speed_asked_for(percents, dead_bands, gains, supply_mv):
    driver, pwms = motors(dead_bands, gains, supply_mv)
    wanted = [driver.top_mm_s * percent // 100 for percent in percents]
    driver.drive(wanted)
    for i, sign in enumerate([1, -1, 1, -1]):
        rim = sign * rim_speed_mm_s(pwms[i].us - 1500, dead_bands[i])
        assert rim * gains[i] / 1000 * supply_mv / 8000 == pytest.approx(wanted[i], abs=3.5)


@given(four(-100_000, 100_000), st.integers(-200, 9900))
def test_no_demand_or_battery_gives_a_pulse_out_of_range(rims, supply_mv):
    driver, pwms = motors(supply_mv=supply_mv)
    driver.drive(rims)
    assert all(1000 <= pwm.us <= 2000 for pwm in pwms)


def test_stopping_is_neutral_and_off_is_no_pulse():
    driver, pwms = motors()
    assert driver.top_mm_s == 285
    driver.drive([100] * 4)
    driver.stop()
    assert [pwm.us for pwm in pwms] == [1500] * 4
    driver.off()
    driver.stop()
    assert [pwm.us for pwm in pwms] == [0] * 4


@pytest.mark.parametrize(
    ("mdeg", "servo_deg"), [(0, 73), (40_000, 33), (99_000, 9), (-120_000, 167)]
)
def test_the_turret_s_pulse(mdeg, servo_deg):
    pwm = Pwm()
    turret = Turret(pwm)
    turret.calibrate(1297)
    turret.aim(mdeg)
    assert pwm.us == pytest.approx(544 + servo_deg * 1856 / 180, abs=0.5)


def test_the_turret_slews_after_half_a_frame():
    turret = Turret(Pwm())
    turret.calibrate(1297)
    turret.aim(20_000)
    assert [turret.advance(20) for _ in range(3)] == [3000, 9000, 15_000]
    turret.aim(0)
    assert [turret.advance(20) for _ in range(4)] == [15_000, 9000, 3000, 0]


class Rig:
    """Both of a sonar's pins, and a clock that is about to wrap."""

    IRQ_RISING, IRQ_FALLING = 8, 4

    def __init__(self, has_hard_interrupts=True):
        self.now_us, self.level, self.pings = WRAP - 3000, 0, 0
        self._hard = has_hard_interrupts
        self.sonar = Sonar(self, self, self)
        assert self.sonar.read_mm(20) == NO_NEWS

    def irq(self, handler, trigger, **options):
        if options and not self._hard:
            raise TypeError
        self._handler = handler

    def value(self, level=None):
        self.pings += level == 1
        return self.level

    def ticks_us(self):
        return self.now_us % WRAP

    def ticks_diff(self, a, b):
        return (a - b + WRAP // 2) % WRAP - WRAP // 2

    def sleep_us(self, us):
        assert us < 50

    def echo(self, width_us):
        self._handler(self)
        self.now_us += width_us
        self._handler(self)


@pytest.mark.parametrize(
    ("width_us", "mm"),
    [(5831, 1000), (117, 20), (38_000, NOTHING), (200_000, NOTHING), (5, NO_NEWS)],
)
def test_an_echo_becomes_a_distance_once(width_us, mm):
    rig = Rig()
    rig.echo(width_us)
    assert [rig.sonar.read_mm(20), rig.sonar.read_mm(20)] == [mm, NO_NEWS]


def test_age_counts_from_the_moment_of_reflection():
    rig = Rig()
    rig.echo(6000)
    rig.now_us += 12_000
    rig.sonar.read_mm(20)
    assert rig.sonar.age_ms == 15


@pytest.mark.parametrize(("level", "pings"), [(0, 11), (1, 1)])
def test_a_silent_or_stuck_sonar_is_dead_and_not_open_space(level, pings):
    rig = Rig()
    rig.echo(38_000)
    assert (rig.sonar.read_mm(20), rig.sonar.dead) == (NOTHING, False)
    rig.level = level
    assert {rig.sonar.read_mm(20) for _ in range(29)} == {NO_NEWS}
    assert (rig.sonar.dead, rig.pings) == (True, pings)


@pytest.mark.parametrize(("hard", "mm"), [(True, 1000), (False, NO_NEWS)])
def test_a_soft_interrupt_is_not_trusted_across_a_collection(hard, mm):
    rig = Rig(hard)
    rig.sonar.expect_pause()
    rig.echo(5831)
    assert rig.sonar.read_mm(20) == mm
