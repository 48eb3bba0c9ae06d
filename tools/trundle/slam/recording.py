"""What every reader makes of a log. The truth is kept apart from what the estimator is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trundle.slam.poses import Floats
from trundle.slam.sensors import Sensor


class Scan(NamedTuple):
    """Counter-clockwise, from the scanner. A range of 0 is no return."""

    angles_rad: Floats
    ranges_m: Floats
    ahead_m: float = 0.0  # of the scanner, from the point that the robot turns about


class Sighting(NamedTuple):
    """A landmark that says who it is."""

    name: int
    range_m: float
    bearing_rad: float


class Step(NamedTuple):
    seconds: float
    scan: Scan | None = None
    sightings: tuple[Sighting, ...] = ()
    reported: bool = True  # has a line in the trajectory


def late_scans(stamps_s: Floats, scans: list[Scan], delay_s: float) -> list[Step]:
    """Each scan is taken in when it was really made, and the pose is reported at its stamp."""
    steps = [Step(t - delay_s, scan, reported=False) for t, scan in zip(stamps_s.tolist(), scans)]
    return sorted(steps + [Step(t) for t in stamps_s.tolist()], key=lambda step: step.seconds)


@dataclass
class Recording:
    kind: str
    sensor: Sensor
    steps: list[Step]
    odometry: Floats  # a pose for each step
    notes: list[str] = field(default_factory=list)

    def trajectory(self, poses: Floats) -> tuple[Floats, Floats]:
        """The times and poses of the steps that are reported."""
        reported = [step.reported for step in self.steps]
        return np.array([step.seconds for step in self.steps])[reported], poses[reported]


class Truth(NamedTuple):
    source: Path | str
    seconds: Floats  # on the recording's clock, never falling
    places_m: Floats
    by_step: bool = False  # known at these times only, and not between them


class Log(NamedTuple):
    recording: Recording
    find_truth: Callable[[], Truth | None]  # called once the estimate is made


class Choices(NamedTuple):
    """What the user may say of a log."""

    robot: int | None = None
    track_m: float | None = None
    scan_topic: str | None = None
    odom_topic: str | None = None
