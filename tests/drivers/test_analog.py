"""The burst reader, the IR rangers and the battery."""

import csv
import itertools
import random
import statistics
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.signals import NO_NEWS, NOTHING
from drivers.analog import AnalogInput
from drivers.battery import Battery
from drivers.sharp import Sharp
from firmware.standby.settings import defaults, numbers
from trundle.sim.devices.sharp import long_volts, medium_volts
from trundle.sim.guest.spikes import spike_counts

REAL = Path(__file__).parents[3] / "shared/data/ir/ir_long_front_2022.csv"


class Level:
    def __init__(self, mv):
        self.mv = mv

    def millivolts(self, tolerance_mv):
        return self.mv


def ranger(source, curve="ir1_curve"):
    sharp = Sharp(source)
    sharp.calibrate(numbers(defaults()[curve]))
    return sharp


def test_no_spike_survives_a_burst():
    rng = random.Random(1)

    def read():
        luck = rng.random()
        spike = rng.uniform(100, 130) if luck < 0.07 else -90 * (luck > 0.98)
        return round((1000 + rng.gauss(0, 8) + spike) * 65536 / 3300)

    source = AnalogInput(read, 3300)
    errors = [source.millivolts(32) - 1000 for _ in range(20_000)]
    assert max(map(abs, errors)) < 20
    assert statistics.pstdev(errors) < 4
    assert abs(statistics.mean(errors)) < 0.3


@pytest.mark.parametrize("sample_us", [8, 20])
def test_no_spike_survives_that_lasts_through_a_burst(monkeypatch, sample_us):
    rng, now_us = random.Random(2), 0

    def sleep_us(us):
        nonlocal now_us
        now_us += us

    def read():
        sleep_us(sample_us)
        mv = 1000 + rng.gauss(0, 8) - 90 * (rng.random() < 0.02) + spike_counts(now_us, 0) / 1.241
        return round(mv * 65536 / 3300)

    monkeypatch.setattr("drivers.analog._sleep_us", sleep_us, raising=False)
    source, errors = AnalogInput(read, 3300), []
    for _ in range(5000):
        sleep_us(rng.randrange(19_000, 21_000))
        errors.append(source.millivolts(32) - 1000)
    assert max(map(abs, errors)) < 20 and statistics.pstdev(errors) < 4


def test_a_real_ranger_s_lowest_reading_is_no_fault():
    sharp = ranger(Level(78))  # of a GP2Y0A21 that saw a wall at 80 cm
    assert {sharp.read_mm(40) for _ in range(10)} == {NOTHING} and not sharp.dead


@pytest.mark.parametrize(
    ("curve", "volts", "near", "far"),
    [("ir0_curve", long_volts, 150, 1500), ("ir1_curve", medium_volts, 60, 800)],
)
def test_distances_follow_the_typical_curves(curve, volts, near, far):
    sharp = ranger(None, curve)
    for mm in range(near, far + 1, 5):
        assert sharp.distance_mm(round(volts(mm) * 1000)) == pytest.approx(mm, rel=0.002, abs=1)
    assert sharp.distance_mm(round(volts(far + 20) * 1000)) == NOTHING
    assert sharp.distance_mm(3250) == near


@given(st.integers(400, 3299))
def test_more_volts_is_never_farther(mv):
    sharp = ranger(None)
    assert sharp.distance_mm(mv + 1) <= sharp.distance_mm(mv)


@pytest.mark.skipif(not REAL.exists(), reason="needs the recorded IR readings")
def test_a_real_ranger_reads_true_before_and_after_calibration():
    rows = list(csv.reader(REAL.read_text().splitlines()))[1:]
    points = sorted((int(cm) * 10, round(int(counts) * 4.89)) for counts, cm in rows)
    sharp = ranger(None)

    def worst():
        return max(abs(sharp.distance_mm(mv) / mm - 1) for mm, mv in points)

    typical = worst()
    sharp.calibrate([number for point in points[::5] for number in point])
    assert worst() < 0.04 < typical < 0.12


def test_a_change_is_news_at_once_and_a_steady_view_every_other_tick():
    level = Level(900)
    sharp = ranger(level)
    assert [sharp.read_mm(20) for _ in range(5)] == [300, NO_NEWS, 300, NO_NEWS, 300]
    assert sharp.age_ms == 19
    level.mv = 1300
    assert (sharp.read_mm(20), sharp.age_ms) == (200, 10)


@pytest.mark.parametrize("mv", [0, 3300])
def test_a_failed_ranger_is_dead_and_never_reports_a_clear_view(mv):
    level = Level(220)
    sharp = ranger(level)
    assert (sharp.read_mm(20), sharp.dead) == (NOTHING, False)
    level.mv = mv
    assert NOTHING not in [sharp.read_mm(20) for _ in range(9)]
    assert not sharp.dead
    sharp.read_mm(20)
    assert sharp.dead


def test_the_battery_foresees_its_sag_and_ignores_a_dip():
    level = Level(8000)
    battery = Battery(level)
    battery.poll(20, loaded=False)
    assert (battery.mv, battery.loaded_mv) == (8000, 7800)
    for level.mv in itertools.islice(itertools.cycle([7800, 7800, 6500]), 20):
        battery.poll(100, loaded=True)
        assert battery.loaded_mv == 7800
