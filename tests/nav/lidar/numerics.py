"""SLAM's filter in floats, for tests."""

import math

import numpy as np

from nav.estimate.odometry import Drift, Odometer
from nav.lidar.scan import Sensor
from nav.lidar.slam import Slam

RAD = math.pi / 180_000  # in a millidegree


def configured(kind, **values):
    made = kind()
    for name, value in values.items():
        assert hasattr(made, name)
        setattr(made, name, value)
    return made


def covariance(ekf):
    lower = np.zeros((ekf.size, ekf.size))
    lower[np.tril_indices(ekf.size)] = ekf._covariance[: ekf.size * (ekf.size + 1) // 2]
    return lower + np.tril(lower, -1).T


def gradient(function, at):
    steps = np.eye(len(at)) * 0.01
    return np.array([(function(at + h) - function(at - h)) / 0.02 for h in steps]).T


def wandered(seed):
    rng = np.random.default_rng(seed)
    pose = Odometer(Drift(), 4, 6)
    pose.move(*(int(v) for v in rng.integers(-900_000, 900_000, 2)), int(rng.integers(-1e5, 1e5)))
    return rng, pose, Slam(pose, Sensor(), 4)
