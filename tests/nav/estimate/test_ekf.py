"""The integer filter against the textbook one."""

import numpy as np
import pytest
from filterpy.kalman import predict, update
from hypothesis import given, settings
from hypothesis import strategies as st

from nav.estimate.ekf import JACOBIAN_ONE, Ekf


def describe(ekf, columns, jacobian):
    row = np.zeros(ekf.size)
    for at, (column, derivative) in enumerate(zip(columns, jacobian)):
        ekf.columns[at], ekf.jacobian[at] = int(column), int(derivative)
        row[column] = derivative / JACOBIAN_ONE
    return row


def covariance(ekf):
    """Read through the public face: var(a + b) gives the covariance of a and b."""
    found = np.diag([float(ekf.state_variance(i)) for i in range(ekf.size)])
    for a in range(ekf.size):
        for b in range(a):
            describe(ekf, (a, b), (JACOBIAN_ONE, JACOBIAN_ONE))
            found[a, b] = found[b, a] = (ekf.variance(2) - found[a, a] - found[b, b]) / 2
    return found


def exercised(seed, size=8, steps=30):
    rng, ekf = np.random.default_rng(seed), Ekf(size)
    deviations = rng.integers(300, 5000, size)
    for deviation in deviations.tolist():
        ekf.append(0, deviation)
    x, p = np.zeros(size), np.diag(deviations**2.0)
    for _ in range(steps):
        target, *columns = rng.permutation(size)[:4].tolist()
        f = np.eye(size)
        f[target] += describe(ekf, columns, rng.integers(-800, 800, 3))
        ekf.predict_covariance(target, 3)
        ekf.add_noise(target, 10_000)
        q = np.zeros((size, size))
        q[target, target] = 10_000
        _, p = predict(x, p, f, q)
        h = describe(ekf, rng.permutation(size)[:3], rng.integers(-4096, 4096, 3))
        variance = ekf.variance(3) + 400**2
        residual = round(rng.normal() * variance**0.5)
        ekf.correct(3, residual, variance)
        x, p = update(x, p, h @ x + residual, 400**2, h[None])
    return ekf, x, p


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_it_follows_a_filter_in_floats(seed):
    ekf, x, p = exercised(seed)
    scale = np.sqrt(np.diag(p))
    assert np.abs((covariance(ekf) - p) / np.outer(scale, scale)).max() < 0.05
    assert np.abs((np.array(ekf.state) - x) / scale).max() < 0.3


@pytest.mark.parametrize("index", [0, 3, 7])
def test_the_last_state_takes_the_place_of_one_removed(index):
    ekf, _, _ = exercised(1)
    before, state = covariance(ekf), list(ekf.state)
    ekf.remove(index)
    order = [7 if at == index else at for at in range(7)]
    assert list(ekf.state[:7]) == [state[at] for at in order]
    assert (covariance(ekf) == before[np.ix_(order, order)]).all()


def test_a_restarted_state_owes_nothing_to_the_others():
    ekf, _, _ = exercised(2)
    ekf.restart(4, 17, 100)
    assert ekf.state[4] == 17
    assert covariance(ekf)[4].tolist() == [0, 0, 0, 0, 10_000, 0, 0, 0]
