"""The measurement model, against numerical derivatives."""

import math

import numpy as np
import pytest

from nav.lidar import features
from nav.lidar.features import Features
from nav.lidar.scan import Sensor
from tests.nav.lidar.numerics import RAD, configured, covariance, gradient, wandered


def jacobian_row(estimator, row, axis):
    ekf = estimator._pose.ekf
    estimator._seen.innovation(row, axis)
    slopes = np.zeros(ekf.size)
    for term in range(estimator._seen.columns):
        slopes[ekf.columns[term]] += ekf.jacobian[term] / 4096
    return slopes


def one_segment(x_mm, y_mm, normal_mdeg, half_mm=500):
    found = Features(Sensor())
    for word, value in enumerate((features.SEGMENT, x_mm, y_mm, half_mm, normal_mdeg, 40)):
        found.table[word] = value
    found.end = features.ROW
    return found


@pytest.mark.parametrize("seed", range(10))
def test_a_points_jacobian_is_its_numerical_derivative(seed):
    rng, pose, estimator = wandered(seed)
    range_mm = int(rng.integers(400, 5000))
    row = estimator.sight(range_mm, int(rng.integers(-170_000, 170_000)))
    state = np.array(pose.ekf.state[: pose.ekf.size], float)
    ahead = math.atan2(state[7] - state[1], state[6] - state[0])

    def measure(x):
        dx, dy = x[6] - x[0], x[7] - x[1]
        bearing = math.remainder(math.atan2(dy, dx) - ahead, math.tau) - x[2] * RAD
        return np.array([math.hypot(dx, dy), bearing * range_mm * 64])

    for axis, expected in enumerate(gradient(measure, state)):
        assert jacobian_row(estimator, row, axis) == pytest.approx(expected, rel=4e-3, abs=3e-3)


@pytest.mark.parametrize("seed", range(10))
def test_a_walls_jacobian_is_its_numerical_derivative(seed):
    rng, pose, estimator = wandered(seed)
    list(estimator.observe(one_segment(1500, 300, int(rng.integers(120_000, 240_000)))))
    anchor = np.array(estimator.place(0)) * 64
    seen = rng.integers(-2000, 2000, 2)
    estimator._seen.take(one_segment(int(seen[0]), int(seen[1]), 0), 0)

    def measure(x):
        c, s = math.cos(x[2] * RAD), math.sin(x[2] * RAD)
        middle = x[:2] + np.array([[c, -s], [s, c]]) @ seen * 64
        normal = np.array([math.cos(x[7] * RAD), math.sin(x[7] * RAD)])
        return np.array([normal @ (middle - anchor) - x[6], x[7] - x[2]])

    state = np.array(pose.ekf.state[: pose.ekf.size], float)
    for axis, expected in enumerate(gradient(measure, state)):
        assert jacobian_row(estimator, 0, axis) == pytest.approx(expected, rel=4e-3, abs=4e-3)


@pytest.mark.parametrize("seed", range(10))
def test_a_new_point_has_the_covariance_that_the_numerical_jacobian_gives(seed):
    rng, pose, estimator = wandered(seed)
    range_mm, bearing = int(rng.integers(2000, 5000)), int(rng.integers(-170_000, 170_000))
    estimator._seen._sensor = configured(Sensor, range_mm=90, range_permille=0, point_mm=0)
    before = np.pad(covariance(pose.ekf), (0, 2))
    estimator.sight(range_mm, bearing)
    before[6, 6], before[7, 7] = (90 * 64) ** 2, 500**2

    def place(x):
        angle = (x[2] + x[7]) * RAD
        return np.array([*x[:6], x[0] + x[6] * math.cos(angle), x[1] + x[6] * math.sin(angle)])

    slopes = gradient(place, np.array([*pose.ekf.state[:6], range_mm * 64, bearing], float))
    expected = slopes @ before @ slopes.T
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.abs((covariance(pose.ekf) - expected) / scale).max() < 0.03
