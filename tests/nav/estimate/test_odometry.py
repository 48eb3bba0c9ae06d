"""The odometry's motion model, against numerical derivatives."""

import math

import numpy as np
import pytest

from nav.estimate.odometry import Drift
from tests.nav.lidar.numerics import RAD, configured, covariance, gradient, wandered


@pytest.mark.parametrize("seed", range(10))
def test_prediction_spreads_the_covariance_as_the_numerical_jacobian_does(seed):
    rng, pose, estimator = wandered(seed)
    estimator.sight(2000, 30_000)
    pose._drift = configured(Drift, way_mm=0, veer_mdeg=0, turn_mdeg=0, pivot_mm=0)
    forward, left, turn = (int(v) for v in rng.integers(-1, 2, 3) * (400_000, 150_000, 40_000))

    def move(x):
        turned = turn * (1 + x[4] / 65536) + forward * x[5] / 1e6
        midway, gain = (x[2] + turned / 2) * RAD, 0.064 * (1 + x[3] / 65536)
        c, s = math.cos(midway) * gain, math.sin(midway) * gain
        return x + np.pad([forward * c - left * s, forward * s + left * c, turned], (0, 5))

    state, before = np.array(pose.ekf.state[:8], float), covariance(pose.ekf)
    pose.move(forward, left, turn)
    slopes = gradient(move, state)
    expected = slopes @ before @ slopes.T
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.abs((covariance(pose.ekf) - expected) / scale).max() < 0.005
    assert pose.ekf.state[:3].tolist() == pytest.approx(move(state)[:3], abs=8)
