"""The estimator's parameters: one set for each sensor, whatever the log."""

from collections.abc import Mapping
from typing import NamedTuple

# A log's poses are the scanner's, so there is no aim to learn.
_ANY_SCANS = {"aim_mdeg": 1, "far_mm": 8000, "slip_mdeg": 12000, "loop_mm": 600, "loop_mdeg": 4000}
_ROUGH_SCANS = {"surfel_mm": 30, "place_mm": 10, "turn_mdeg": 500, **_ANY_SCANS}


class Sensor(NamedTuple):
    """The tables hold what differs from the robot's own lidar and wheels."""

    sensor: dict[str, int]  # attributes of nav.lidar.scan.Sensor
    drift: dict[str, int]  # of nav.estimate.odometry.Drift; all of them
    most_landmarks: int
    walls_only: bool = False
    stride: float = 0.0  # metres plus radians between the scans that are used
    fine_bits: int = 2  # holds deviations of up to 4 m
    trust: Mapping[str, int] = _ROUGH_SCANS  # of nav.lidar.scan_slam.Trust, in that unit
    unit_mm: int = 1  # the finest in which the scan matcher works


# Where these errors come and go, a filter that learns them as fixed becomes too sure.
_UNLEARNED = {"way_gain_permille": 0, "turn_gain_permille": 0, "veer_mdeg_m": 0}
_EVERY_FEATURE = {"most_corrections": 1000}  # a laptop has the time

# Logs hold every second point, and the robot's dead reckoning has its gyro.
RPLIDAR = Sensor(
    {"step_mdeg": 2300, "fewest_points": 5, **_EVERY_FEATURE},
    {"way_mm": 30, "pivot_mm": 10, "veer_mdeg": 700, "turn_mdeg": 1000, **_UNLEARNED},
    most_landmarks=150,
    fine_bits=4,
    trust=_ANY_SCANS,
)

MRCLAM = Sensor(
    # Ranges scatter by 1 %, but those of one landmark err alike, so each is believed less.
    {"range_mm": 40, "range_permille": 40, "bearing_mdeg": 860, "point_mm": 0, "new_gate": 25},
    {"way_mm": 30, "pivot_mm": 20, "veer_mdeg": 4000, "turn_mdeg": 5000, **_UNLEARNED},
    most_landmarks=60,
)

LEGO = Sensor(
    {
        "range_mm": 30,
        "range_permille": 10,
        "bearing_mdeg": 2000,
        "wall_mdeg": 3000,
        "point_mm": 40,
        "step_mdeg": 352,
        "bend_mm": 40,
        "shortest_mm": 400,
        "fewest_points": 12,
        "reach_mdeg": 25000,
        **_EVERY_FEATURE,
    },
    {"way_mm": 80, "pivot_mm": 20, "veer_mdeg": 5700, "turn_mdeg": 11000, **_UNLEARNED},
    most_landmarks=40,
)

MINES = Sensor(
    {
        "range_mm": 30,
        "range_permille": 5,
        "wall_mdeg": 1400,
        "point_mm": 80,
        "step_mdeg": 352,
        "bend_mm": 35,
        "shortest_mm": 400,
        "fewest_points": 10,
        "reach_mm": 700,
        "reach_mdeg": 25000,
        "trial_scans": 15,
        **_EVERY_FEATURE,
    },
    {
        "way_mm": 30,
        "pivot_mm": 30,
        "veer_mdeg": 1500,
        "turn_mdeg": 6000,
        "way_gain_permille": 0,
        "turn_gain_permille": 50,
        "veer_mdeg_m": 1000,
    },
    most_landmarks=200,
)

SICK = Sensor(
    {
        "range_mm": 30,
        "range_permille": 0,
        "wall_mdeg": 1400,
        "step_mdeg": 1000,
        "gap_mm": 150,
        "bend_mm": 35,
        "shortest_mm": 500,
        "farthest_mm": 16000,
        "match_gate": 9,
        "new_gate": 12,
        "reach_mm": 1500,
        "reach_mdeg": 23000,
        "join_mm": -200,  # they must overlap, or the walls of a corridor's rooms become one
        "trial_scans": 1 << 20,  # with a metre between scans, one sighting may be all there is
        **_EVERY_FEATURE,
    },
    {
        "way_mm": 60,
        "pivot_mm": 80,
        "veer_mdeg": 3400,
        "turn_mdeg": 3400,
        "way_gain_permille": 30,
        "turn_gain_permille": 0,
        "veer_mdeg_m": 3000,
    },
    most_landmarks=400,
    walls_only=True,
    stride=0.25,
    trust={"surfel_mm": 20, "place_mm": 6, "turn_mdeg": 300, **_ANY_SCANS},
    unit_mm=2,
)
