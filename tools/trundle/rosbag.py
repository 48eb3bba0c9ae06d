"""Reads laser scans and poses from ROS 1 and ROS 2 bags. ROS itself is not needed."""

import math
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trundle.errors import BadInput
from trundle.logbook.log import is_mcap, is_our_mcap

SCAN, ODOMETRY = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/Odometry"
TRANSFORMS = "tf2_msgs/msg/TFMessage", "tf/msg/tfMessage"
_ROS1, _SQLITE = b"#ROSBAG V", b"SQLite format 3\0"
_SLOWEST_TURN_S = 1.0
_REPAIR = "if its recorder was killed, run `rosbag reindex` or `ros2 bag reindex` on it"


class LaserScan(NamedTuple):
    frame: str
    first_rad: float  # counter-clockwise
    step_rad: float
    ranges_m: NDArray[np.float64]  # 0 where nothing came back
    sweep_s: float  # from the first beam to the last

    @property
    def angles_rad(self) -> NDArray[np.float64]:
        return self.first_rad + self.step_rad * np.arange(len(self.ranges_m), dtype=float)


def is_bag(path: Path) -> bool:
    """A ROS 1 file; or a ROS 2 folder, or a file in one."""
    if path.is_dir():
        return (path / "metadata.yaml").is_file() or bool(_parts(path))
    if not path.is_file():
        return False
    if is_mcap(path):
        return not is_our_mcap(path)
    return path.name == "metadata.yaml" or _start(path).startswith((_ROS1, _SQLITE))


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(len(_SQLITE))


def _parts(folder: Path) -> list[Path]:
    named = (path for path in folder.iterdir() if path.suffix in (".bag", ".db3", ".mcap"))
    return sorted(path for path in named if path.is_file() and is_bag(path))


class Bag:
    """Its messages are read by their standard definitions, which every ROS release shares."""

    def __init__(self, reader: Any, is_ros1: bool) -> None:
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore

        self._reader = reader
        self.kind = "ROS 1 bag" if is_ros1 else "ROS 2 bag"
        types = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
        for name in set(TRANSFORMS) - set(types.fielddefs):
            types.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", name))
        self._unpack = types.deserialize_ros1 if is_ros1 else types.deserialize_cdr

    def topics(self, *kinds: str) -> list[str]:
        return sorted({c.topic for c in self._reader.connections if c.msgtype in kinds})

    def choose(
        self, kind: str, asked: str | None, usual: str, option: str, unless: Container[str] = ()
    ) -> str | None:
        """The topic that the user asked for, or else the only one, or else the usual one."""
        topics = [topic for topic in self.topics(kind) if asked or topic not in unless]
        by_name = {topic.strip("/"): topic for topic in topics}
        if asked is not None and asked.strip("/") not in by_name:
            others = ", ".join(topics) or "none"
            raise BadInput(f"{option} {asked} is no {kind} in it; of those it has {others}")
        if len(topics) > 1 and asked is None and usual not in by_name:
            raise BadInput(f"it has {', '.join(topics)}; choose one with {option}")
        return by_name.get((asked or usual).strip("/"), topics[0] if topics else None)

    def scan_topic(self, asked: str | None, option: str) -> str:
        if topic := self.choose(SCAN, asked, "scan", option):
            return topic
        held = ", ".join(sorted({each.topic for each in self._reader.connections})[:8])
        raise BadInput(f"it holds no {SCAN}, only {held or 'nothing'}; record the lidar's topic")

    def messages(self, *topics: str) -> Iterator[tuple[float, Any]]:
        """Each with the time at which it was recorded."""
        connections = [each for each in self._reader.connections if each.topic in topics]
        with _damage_explained():
            for connection, ns, raw in self._reader.messages(connections) if connections else ():
                yield ns / 1e9, self._unpack(raw, connection.msgtype)


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    from rosbags import rosbag1, rosbag2

    if path.name == "metadata.yaml":
        path = path.parent
    if path.is_dir() and not (path / "metadata.yaml").is_file():
        path, *others = _parts(path)
        if others:
            raise BadInput(f"it holds several bags; name one, such as {path.name}")
    is_ros1 = path.is_file() and _start(path).startswith(_ROS1)
    with _damage_explained():
        reader = rosbag1.Reader(path) if is_ros1 else rosbag2.Reader(path)
        reader.open()
    try:
        yield Bag(reader, is_ros1)
    finally:
        reader.close()


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise
    except Exception as error:  # damage can surface in any of three formats and their codecs
        cause = str(error)[:200].rstrip(".") or type(error).__name__
        raise BadInput(f"the bag cannot be read ({cause}); {_REPAIR}") from error


def laser_scan(message: Any) -> LaserScan:
    if not all(abs(rad) < 2 * math.tau for rad in (message.angle_min, message.angle_increment)):
        raise BadInput("a scan's angles are not in radians; mend the driver that sent it")
    with np.errstate(invalid="ignore"):
        ranges = np.array(message.ranges, float)
    # Some drivers leave the limits at 0, and some send the greater one for no return.
    farthest_m = message.range_max if message.range_max > 0 else math.inf
    ranges[~((ranges >= max(0, message.range_min)) & (ranges < farthest_m))] = 0
    frame = message.header.frame_id.strip("/")
    sweep_s = message.time_increment * len(ranges)
    sweep_s = sweep_s if 0 < sweep_s < _SLOWEST_TURN_S else 0.0
    return LaserScan(frame, message.angle_min, message.angle_increment, ranges, sweep_s)


def stamp_s(message: Any, recorded_s: float) -> float:
    """Some drivers leave it at 0."""
    stamp = message.header.stamp
    return float(stamp.sec + stamp.nanosec / 1e9) or recorded_s
