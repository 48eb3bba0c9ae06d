"""SLAM, against the truth in a cloister and a room."""

import math

import numpy as np
import pytest
from scipy.stats import chi2

from nav.estimate.odometry import Drift, Odometer
from nav.lidar import features, landmarks
from nav.lidar.features import Features
from nav.lidar.scan import Scan, Sensor
from nav.lidar.slam import Slam
from tests.nav.lidar.numerics import RAD, configured, covariance


def cloister():
    """Two squares of columns, 20 outside and 16 inside, with the walk between them."""
    marks = []
    for half, count in ((4000, 5), (2000, 4)):
        for step in np.arange(count) * 2 * half / count - half:
            marks += [(step, -half), (half, step), (-step, half), (-half, -step)]
    return np.array(marks) + (0, 3000)


def walk_the_cloister(seed, named, steps=44, most=36):
    """A lap and a tenth. Returns the pose's normalised squared error at each step."""
    rng, marks = np.random.default_rng(seed), cloister()
    drift = configured(Drift, way_mm=20, veer_mdeg=400, turn_mdeg=0, pivot_mm=0)
    drift.way_gain_permille = drift.turn_gain_permille = drift.veer_mdeg_m = 0
    sensor = configured(Sensor, range_mm=30, range_permille=0, bearing_mdeg=700, point_mm=0)
    sensor.reach_mm = 900
    pose = Odometer(drift, most, 5)
    estimator = Slam(pose, sensor, most)
    truth, errors = np.zeros(3), []
    for _ in range(steps):
        for name, (dx, dy) in enumerate(marks - truth[:2]):
            if math.hypot(dx, dy) < 3000:
                range_mm = math.hypot(dx, dy) + rng.normal(0, 30)
                bearing = math.atan2(dy, dx) / RAD - truth[2] + rng.normal(0, 700)
                estimator.sight(round(range_mm), round(bearing), name if named else -1)
        estimator.updates += 1
        pose.move(471_000, 0, 9000)
        slip = rng.normal(0, 1, 4) * math.sqrt(0.471) * (20, 20, 283, 283)
        midway = (truth[2] + 4500 + slip[2]) * RAD
        truth += (471 * math.cos(midway), 471 * math.sin(midway), 9000 + slip[3])
        truth += slip[:3]
        error = truth * (32, 32, 1) - pose.ekf.state[:3]
        errors.append(error @ np.linalg.solve(covariance(pose.ekf)[:3, :3], error))
    return np.array(errors), estimator, truth


def test_the_filter_is_consistent_over_50_seeds_in_a_cloister_of_36():
    errors = []
    for seed in range(50):
        error, estimator, _ = walk_the_cloister(seed, named=True)
        errors.append(error)
        assert estimator.end == 36 * landmarks.ROW
        assert np.linalg.eigvalsh(covariance(estimator._pose.ekf)).min() > -1
    mean = np.mean(errors, axis=0)
    low, high = chi2.ppf((0.025, 0.975), 3 * 50) / 50
    assert low < mean.mean() < high
    assert np.mean((low < mean) & (mean < high)) > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_gates_alone_find_each_column_once_and_close_the_loop(seed):
    _, estimator, _ = walk_the_cloister(seed, named=False)
    places = np.array([estimator.place(row) for row in range(0, estimator.end, landmarks.ROW)])
    apart = np.linalg.norm(places[:, None] - cloister(), axis=2)
    assert sorted(apart.argmin(axis=1)) == list(range(36))
    assert apart.min(axis=1).max() < 400


def test_at_the_cap_old_landmarks_make_way_and_the_pose_holds():
    _, estimator, truth = walk_the_cloister(0, named=False, most=12)
    pose = estimator._pose
    assert estimator.end == 12 * landmarks.ROW and pose.ekf.size == 6 + 24
    assert math.dist(truth[:2], (pose.x_mm, pose.y_mm)) < 400


def test_a_misread_name_is_refused():
    pose = Odometer(Drift(), 4)
    estimator = Slam(pose, Sensor(), 4)
    assert estimator.sight(2000, 0, name=7) == 0
    assert estimator.sight(2000, 90_000, name=7) == -1
    assert estimator.place(0) == (2000, 0)


def scan_the_room(scan, x_mm):
    scan.clear()
    for degree in range(360):
        c, s = math.cos(math.radians(degree + 0.5)), math.sin(math.radians(degree + 0.5))
        reach = min(((2500 if c > 0 else -700) - x_mm) / c, (900 if s > 0 else -1200) / s)
        scan.add(degree * 1000 + 500, round(reach))


def settled_in_the_room():
    """The filter, and a function that shows it a scan from some x."""
    sensor, scan = Sensor(), Scan(360)
    pose = Odometer(configured(Drift, way_mm=5, way_gain_permille=0), 12)
    estimator, found = Slam(pose, sensor, 12), Features(sensor)

    def look(x_mm):
        scan_the_room(scan, x_mm)
        list(found.extract(scan))
        list(estimator.observe(found))

    for _ in range(5):
        look(0)
    return estimator, pose, look


def test_a_way_that_the_wheels_drove_in_vain_is_taken_back():
    estimator, pose, look = settled_in_the_room()
    count = estimator.end
    pose.move(150_000, 0, 0)
    estimator.unproven_x_mm = 150
    look(0)
    assert abs(pose.x_mm) < 8 and estimator.end == count


def test_an_unproven_way_is_no_reason_to_leap_ahead():
    estimator, pose, look = settled_in_the_room()
    pose.move(150_000, 0, 0)
    estimator.unproven_x_mm = 150
    look(450)
    assert abs(pose.x_mm - 150) < 8


def test_walls_correct_odometry_that_reads_a_tenth_long():
    sensor, scan = Sensor(), Scan(360)
    pose = Odometer(configured(Drift, way_gain_permille=100), 12)
    estimator, found = Slam(pose, sensor, 12), Features(sensor)
    for step in range(16):
        x_mm = 100 * step
        scan_the_room(scan, x_mm)
        list(found.extract(scan))
        list(estimator.observe(found))
        assert math.dist((pose.x_mm, pose.y_mm), (x_mm, 0)) < (15 if step < 8 else 6)
        pose.move(110_000, 0, 0)
    kinds = [estimator.table[row] for row in range(0, estimator.end, landmarks.ROW)]
    assert (kinds.count(features.SEGMENT), kinds.count(features.CORNER)) == (4, 4)
