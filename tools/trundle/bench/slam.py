"""The SLAM estimator's error on recorded logs."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from trundle.bench.figure import Figure, Report
from trundle.bench.options import Options
from trundle.errors import BadInput
from trundle.slam.estimate import estimate
from trundle.slam.formats import lego, mrclam
from trundle.slam.formats.detect import read_any
from trundle.slam.job import reference
from trundle.slam.recording import Choices
from trundle.slam.score import score

_TRACKS_MM = (155, 170)  # the Lego robot's course gives both


def slam(options: Options) -> Iterator[Report]:
    figures, cameras = [], []
    for path in options.logs:
        if path.is_dir() and (robots := mrclam.robots(path)):
            for robot in sorted(robots):
                cameras.append(_error_m(path, Choices(robot=robot)))
                figures.append(Figure(f"{path.name}, robot {robot}", cameras[-1], "mm"))
        elif path.is_dir() and lego.robots(path):
            for mm in _TRACKS_MM:
                error_m = _error_m(path, Choices(track_m=mm / 1000))
                figures.append(Figure(f"{path.name}, track {mm} mm", error_m, "mm", most=0.06))
        else:
            figures.append(Figure(path.name, _error_m(path, Choices()), "mm", most=0.3))
    if cameras:
        figures.append(Figure("MRCLAM, mean", statistics.mean(cameras), "mm", most=0.16))
    yield Report("slam", "position rms after the best rigid alignment", figures)


def _error_m(path: Path, choices: Choices) -> float:
    log = read_any(path, choices)
    result = estimate(log.recording)
    seconds, poses = log.recording.trajectory(result.poses)
    if not (truth := reference(log, result)):
        raise BadInput(f"{path} has no truth to compare with; give --log one that has")
    return score(seconds, poses[:, :2], truth).rms_m
