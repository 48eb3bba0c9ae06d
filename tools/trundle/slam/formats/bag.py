"""ROS 1 and ROS 2 bags: laser scans, odometry, and the transform that places the scanner."""

import math
from array import array
from collections.abc import Iterable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from trundle import rosbag
from trundle.errors import BadInput
from trundle.slam import sensors
from trundle.slam.lines import LONGEST_MOVE_M, MOST_BEAMS, MOST_SECONDS, Budget
from trundle.slam.poses import Floats, resample
from trundle.slam.recording import Choices, Log, Recording, Scan, Step, Truth
from trundle.text import naming

_TRUTH_NAMES = "ground_truth", "groundtruth"
_MOST_POSES = 5_000_000
_MOST_FRAMES = 1000
_LEVEL = 0.9  # the cosine of the most that a scanner may tilt
_BEYOND_S = 0.5  # a scan may be this far outside the odometry's time


def read(path: Path, choices: Choices) -> Log:
    with naming(path), rosbag.open_bag(path) as bag:
        scan_topic = bag.scan_topic(choices.scan_topic, "--scan-topic")
        truths = [t for t in bag.topics(rosbag.ODOMETRY) if any(n in t for n in _TRUTH_NAMES)]
        topic = bag.choose(rosbag.ODOMETRY, choices.odom_topic, "odom", "--odom-topic", truths)
        frames = _Frames(bag)
        track, body = _track(bag, topic) if topic else frames.odometry()
        notes = [f"the scans are those of {scan_topic}, and the odometry of {topic or '/tf'}"]
        steps = _steps(bag, scan_topic, frames, body, notes)
        recording = _recording(bag.kind, steps, track, notes)
    return Log(recording, partial(_find_truth, path, [t for t in truths if t != topic]))


class _Track:
    """Poses in the plane, with their times."""

    def __init__(self) -> None:
        self._numbers = array("d")

    def add(self, seconds: float, place: Any, turn: Any) -> None:
        if len(self._numbers) >= 4 * _MOST_POSES:
            raise BadInput(f"it has over {_MOST_POSES:,} poses; cut it into shorter bags")
        x, y, z, w = turn.x, turn.y, turn.z, turn.w
        yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
        self._numbers.extend((seconds, place.x, place.y, yaw))

    def table(self) -> Floats:
        """Rows of time, x, y and an unwrapped heading, in order of time."""
        rows = np.frombuffer(self._numbers).reshape(-1, 4)
        rows = rows[(abs(rows) < 1e12).all(axis=1)]
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        rows[:, 3] = np.unwrap(rows[:, 3])
        return rows


def _track(bag: rosbag.Bag, topic: str) -> tuple[Floats, str]:
    """And the frame that it follows."""
    track, body = _Track(), ""
    for recorded_s, message in bag.messages(topic):
        pose, body = message.pose.pose, message.child_frame_id.strip("/")
        track.add(rosbag.stamp_s(message, recorded_s), pose.position, pose.orientation)
    return track.table(), body or "base_link"


class _Frames:
    """The tree of /tf and /tf_static, as it first stood, and the motion of what hangs from odom."""

    def __init__(self, bag: rosbag.Bag) -> None:
        self._links: dict[str, tuple[str, Any]] = {}  # by child: its parent, and its transform
        self._tracks: dict[str, _Track] = {}
        for recorded_s, message in bag.messages(*bag.topics(*rosbag.TRANSFORMS)):
            for each in message.transforms:
                parent, child = each.header.frame_id.strip("/"), each.child_frame_id.strip("/")
                if child not in self._links and len(self._links) < _MOST_FRAMES:
                    self._links[child] = parent, each.transform
                if "odom" in parent and child in self._links:
                    seconds, link = rosbag.stamp_s(each, recorded_s), each.transform
                    track = self._tracks.setdefault(child, _Track())
                    track.add(seconds, link.translation, link.rotation)

    def odometry(self) -> tuple[Floats, str]:
        if len(self._tracks) != 1:
            raise BadInput(
                f"it has no {rosbag.ODOMETRY}, nor one robot under odom in /tf; "
                "record the odometry's topic too"
            )
        ((body, track),) = self._tracks.items()
        return track.table(), body

    def mount(self, scanner: str, body: str) -> Floats | None:
        """The scanner's pose on the body, as a 4 by 4 matrix, if the tree joins them."""
        of_scanner, of_body = self._in_ancestors(scanner), self._in_ancestors(body)
        for frame, pose in of_scanner.items():
            if frame in of_body:
                return np.asarray(np.linalg.solve(of_body[frame], pose), float)
        return None

    def _in_ancestors(self, frame: str) -> dict[str, Floats]:
        poses = {frame: np.eye(4)}
        while frame in self._links and self._links[frame][0] not in poses:
            parent, link = self._links[frame]
            turn, shift, step = link.rotation, link.translation, np.eye(4)
            quaternion = np.array([turn.x, turn.y, turn.z, turn.w])
            step[:3, 3] = shift.x, shift.y, shift.z
            if not (0.5 < np.linalg.norm(quaternion) < 2 and (abs(step) < 1e6).all()):
                raise BadInput(f"the transform from {parent} to {frame} is not a pose; mend it")
            step[:3, :3] = Rotation.from_quat(quaternion).as_matrix()
            poses[parent], frame = step @ poses[frame], parent
        return poses


def _steps(bag: rosbag.Bag, topic: str, frames: _Frames, body: str, notes: list[str]) -> list[Step]:
    steps, budget, mounts = [], Budget(), {}
    for recorded_s, message in bag.messages(topic):
        scan = rosbag.laser_scan(message)
        if scan.frame not in mounts:
            mounts[scan.frame] = _level_mount(frames, scan.frame, body, notes)
        placed = _placed(scan, mounts[scan.frame])
        budget.spend(len(placed.ranges_m) * (2 if mounts[scan.frame][1, 3] else 1))
        middle_s = scan.sweep_s / 2  # its stamp is that of its first beam
        steps.append(Step(rosbag.stamp_s(message, recorded_s) + middle_s, placed))
    return sorted(steps, key=lambda step: step.seconds)


def _level_mount(frames: _Frames, scanner: str, body: str, notes: list[str]) -> Floats:
    mount = frames.mount(scanner, body)
    if mount is None:
        notes.append(
            f"no transform places {scanner!r}, so it is taken to be at {body}, facing ahead"
        )
        return np.eye(4)
    if abs(mount[2, 2]) < _LEVEL:
        raise BadInput(f"the scanner {scanner!r} is not level; choose another with --scan-topic")
    return mount.round(6)


def _placed(scan: rosbag.LaserScan, mount: Floats) -> Scan:
    """Counter-clockwise from the body's heading, and from a point on its centre line."""
    ahead_m, left_m = mount[:2, 3].tolist()
    way = 1 if mount[2, 2] > 0 else -1  # upside down
    first_rad = math.atan2(mount[1, 0], mount[0, 0]) + way * scan.first_rad
    angles = _angles(first_rad, way * scan.step_rad, len(scan.ranges_m))
    every = max(1, math.ceil(len(angles) / MOST_BEAMS)) * (way if scan.step_rad > 0 else -way)
    angles, ranges = angles[::every], scan.ranges_m[::every].copy()
    if not left_m:
        return Scan(angles, ranges, ahead_m)
    points = ranges * np.exp(1j * angles) + 1j * left_m
    angles = np.where(ranges > 0, angles + np.angle(points * np.exp(-1j * angles)), angles)
    return Scan(angles, np.where(ranges > 0, abs(points), 0), ahead_m)


@lru_cache(maxsize=8)
def _angles(first_rad: float, step_rad: float, beams: int) -> Floats:
    return first_rad + step_rad * np.arange(beams, dtype=float)


def _recording(kind: str, steps: list[Step], track: Floats, notes: list[str]) -> Recording:
    first_s, last_s = (track[0, 0], track[-1, 0]) if len(track) else (math.inf, 0)
    kept = [step for step in steps if first_s - _BEYOND_S <= step.seconds <= last_s + _BEYOND_S]
    if not kept:
        raise BadInput(
            "no scan falls within the time of its odometry; record both, stamped by one clock"
        )
    if len(kept) < len(steps):
        notes.append(
            f"{len(steps) - len(kept)} scans from outside the odometry's time are left out"
        )
    seconds = np.array([step.seconds for step in kept])
    if np.ptp(seconds) > MOST_SECONDS:
        raise BadInput(f"it lasts over {MOST_SECONDS // 3600} hours; cut it into shorter bags")
    jumps = np.abs(np.diff(track[:, 1:3], axis=0)).max(axis=1, initial=0)
    if (wild := np.flatnonzero(jumps > LONGEST_MOVE_M)).size:
        at = wild[0]
        raise BadInput(
            f"the odometry jumps {jumps[at]:.3g} m, {track[at, 0] - first_s:.1f} s in; cut it there"
        )
    return Recording(kind, _sensor(kept), kept, resample(seconds, track[:, 0], track[:, 1:]), notes)


def _sensor(steps: Iterable[Step]) -> sensors.Sensor:
    """A bag does not say what its scanner is, only how close its beams are."""
    scans = (step.scan.angles_rad for step in steps if step.scan and len(step.scan.angles_rad) > 1)
    step_rad = np.median(abs(np.diff(next(scans, np.radians([0, 1])))))
    step_mdeg = min(max(round(math.degrees(step_rad) * 1000), 100), 10_000)
    return sensors.SICK._replace(sensor={**sensors.SICK.sensor, "step_mdeg": step_mdeg})


def _find_truth(path: Path, topics: list[str]) -> Truth | None:
    if not topics:
        return None
    with naming(path), rosbag.open_bag(path) as bag:
        track, _ = _track(bag, topics[0])
    return Truth(f"{topics[0]} in {path}", track[:, 0], track[:, 1:3]) if len(track) else None
