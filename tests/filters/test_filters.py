import csv
import statistics
from array import array
from pathlib import Path

import pytest
from filterpy.kalman import KalmanFilter
from hypothesis import given
from hypothesis import strategies as st

from filters.average import Average
from filters.enhanced_mode import SIZE_BITS, largest_group
from filters.kalman import Kalman
from filters.mode import mode
from filters.rolling import RollingAverage

REPEATS = Path(__file__).parents[3] / "shared/data/ir/ir_repeats_long_and_short.csv"


def enhanced(samples, tolerance):
    return divmod(largest_group(array("i", samples), len(samples), tolerance), 1 << SIZE_BITS)


@given(st.lists(st.integers(0, 8), min_size=1, max_size=25))
def test_mode_matches_the_standard_library(samples):
    assert mode(samples) == min(statistics.multimode(samples))


@given(st.lists(st.integers(0, 200), min_size=1, max_size=15), st.integers(0, 40))
def test_enhanced_mode_is_the_mean_of_a_largest_group(samples, tolerance):
    groups = [[s for s in samples if abs(s - centre) <= tolerance] for centre in samples]
    value, support = enhanced(samples, tolerance)
    assert support == max(map(len, groups))
    assert abs(value - min(statistics.mean(g) for g in groups if len(g) == support)) <= 0.5


@given(
    st.lists(st.integers(995, 1005), min_size=4, max_size=4),
    st.lists(st.integers(1100, 1130) | st.integers(900, 915), max_size=3),
    st.randoms(),
)
def test_a_minority_of_spikes_changes_nothing(good, spikes, random):
    mixed = good + spikes
    random.shuffle(mixed)
    assert enhanced(mixed, 32) == enhanced(good, 32)


def test_enhanced_mode_at_its_limits():
    assert enhanced([1 << 22] * 64, 0) == (1 << 22, 64)


@pytest.mark.skipif(not REPEATS.exists(), reason="needs the recorded IR readings")
def test_enhanced_mode_removes_the_spikes_of_real_rangers():
    rows = list(csv.reader(REPEATS.read_text().splitlines()))
    filtered, averaged = [], []
    for block in (rows[2:12], rows[32:42]):
        for column in range(1, 35):
            mv = [round(int(row[column]) * 4.89) for row in block]
            filtered.append(abs(enhanced(mv[:7], 32)[0] - statistics.median(mv)))
            averaged.append(abs(statistics.mean(mv[:7]) - statistics.median(mv)))
    assert max(filtered) < 15 < max(averaged)
    assert statistics.mean(filtered) < statistics.mean(averaged) / 2


@given(st.lists(st.tuples(st.integers(-20_000, 20_000), st.integers(1, 40)), min_size=1))
def test_average_is_the_weighted_mean(pairs):
    average = Average()
    average.add(99_999)
    average.reset()
    for sample, weight in pairs:
        average.add(sample, weight)
    samples, weights = zip(*pairs)
    assert abs(average.mean(16) - 16 * statistics.fmean(samples, weights)) <= 0.501
    assert average.spread() == max(samples) - min(samples)


@given(st.lists(st.integers(7900, 8000), min_size=1, max_size=40))
def test_rolling_average_is_the_mean_of_its_window(samples):
    rolling = RollingAverage(8, 150)
    for sample in samples:
        value = rolling.update(sample)
    assert abs(value - statistics.mean(samples[-8:])) <= 0.5


def test_rolling_average_ignores_spikes_and_follows_a_step_in_three_samples():
    rolling = RollingAverage(8, 150)
    spiky = [8000, 8400, 8000, 8400, 8400, 8000, 8400, 7600, 8400, 8000]
    assert {rolling.update(sample) for sample in spiky} == {8000}
    assert [rolling.update(6500) for _ in range(4)] == [8000, 8000, 6500, 6500]


@given(
    st.lists(st.integers(-3000, 3000), min_size=1, max_size=60),
    st.integers(50, 5000),
    st.integers(500, 5000),
)
def test_kalman_matches_filterpy(measurements, drift, noise):
    ours, oracle = Kalman(0, 4000), KalmanFilter(1, 1)
    oracle.P[:], oracle.Q[:], oracle.R[:], oracle.H[:] = 4000, drift, noise, 1
    for measured in measurements:
        ours.predict(drift)
        oracle.predict()
        oracle.update(measured)
        assert ours.update(measured, noise) == pytest.approx(oracle.x.item(), abs=10)
        assert ours.variance == pytest.approx(oracle.P.item(), abs=4)
