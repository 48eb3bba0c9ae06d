"""ROS bags, for `trundle slam` and `trundle scan`."""

import cmath
import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

from trundle.errors import BadInput
from trundle.lidar.capture import read_capture
from trundle.slam.formats.detect import read_any
from trundle.slam.recording import Choices

TF = "tf2_msgs/msg/TFMessage"
RANGES = [2.0, math.inf, 1.0, math.nan, 0.05, 3.0, 1.5, 12.0, 1.25, 2.5]


class Recorder:
    def __init__(self, path, kind):
        self.ros1 = kind == "ros1"
        self.store = get_typestore(Stores.ROS1_NOETIC if self.ros1 else Stores.ROS2_HUMBLE)
        if TF not in self.store.types:
            self.store.register(
                get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF)
            )
        storage = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
        self.writer = (
            rosbag1.Writer(path)
            if self.ros1
            else rosbag2.Writer(path, version=9, storage_plugin=storage)
        )
        self.connections = {}

    def new(self, kind, *fields):
        return self.store.types[kind.replace("/", "/msg/")](*fields)

    def header(self, seconds, frame):
        stamp = self.new("builtin_interfaces/Time", int(seconds), round(seconds % 1 * 1e9))
        return self.new("std_msgs/Header", *[0] * self.ros1, stamp, frame)

    def turn(self, yaw, roll=0):
        return self.new(
            "geometry_msgs/Quaternion", *Rotation.from_euler("xz", [roll, yaw]).as_quat()
        )

    def send(self, topic, seconds, message):
        kind = message.__msgtype__
        if topic not in self.connections:
            self.connections[topic] = self.writer.add_connection(topic, kind, typestore=self.store)
        pack = self.store.serialize_ros1 if self.ros1 else self.store.serialize_cdr
        self.writer.write(self.connections[topic], int(seconds * 1e9), pack(message, kind))

    def scan(self, topic, seconds):
        fan = -1.0, 1.25, 0.25, 0.0, 0.1, 0.1, 12.0
        ranges = np.array(RANGES, np.float32)
        header = self.header(seconds, "laser")
        self.send(
            topic, seconds, self.new("sensor_msgs/LaserScan", header, *fan, ranges, ranges[:0])
        )

    def odometry(self, topic, seconds, x, yaw):
        pose = self.new(
            "geometry_msgs/Pose", self.new("geometry_msgs/Point", x, 0.0, 0.0), self.turn(yaw)
        )
        still = self.new(
            "geometry_msgs/Twist", *[self.new("geometry_msgs/Vector3", 0.0, 0.0, 0.0)] * 2
        )
        pose = self.new("geometry_msgs/PoseWithCovariance", pose, np.zeros(36))
        still = self.new("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
        header = self.header(seconds, "odom")
        self.send(
            topic, seconds, self.new("nav_msgs/Odometry", header, "base_footprint", pose, still)
        )

    def link(self, topic, seconds, parent, child, x=0.0, y=0.0, yaw=0, roll=0):
        shift = self.new("geometry_msgs/Vector3", x, y, 0.0)
        link = self.new("geometry_msgs/Transform", shift, self.turn(yaw, roll))
        link = self.new("geometry_msgs/TransformStamped", self.header(seconds, parent), child, link)
        self.send(topic, seconds, self.store.types[TF]([link]))


def record(folder, kind="ros1", scans=("/scan",), odometry=("/odom",), mount=None):
    """It drives at 0.5 m/s, and turns through the half turn where headings wrap."""
    bag = Recorder(path := folder / ("my run.bag" if kind == "ros1" else "my run"), kind)
    with bag.writer:
        if mount:
            bag.link("/tf_static", 1, "base_footprint", "/base_link")
            bag.link("/tf_static", 1, "base_link", "laser", **mount)
        for second in range(1, 5):
            for topic in odometry:
                if topic == "/tf":
                    bag.link(topic, second, "odom", "base_footprint", second / 2, yaw=second)
                else:
                    bag.odometry(topic, second, second / 2, second)
            for topic in scans if second < 4 else ():
                bag.scan(topic, second + 0.5)
    return path


def read(path, **choices):
    return read_any(path, Choices(**choices)).recording


@pytest.mark.parametrize("odometry", ["/odom", "/tf"])
@pytest.mark.parametrize("kind", ["ros1", "sqlite", "mcap"])
def test_each_scan_gets_the_pose_of_its_time(tmp_path, kind, odometry):
    recording = read(path := record(tmp_path, kind, odometry=[odometry]))
    assert np.allclose(recording.odometry, [[t / 2, 0, t] for t in (1.5, 2.5, 3.5)])
    assert recording.steps[0].scan.ranges_m.tolist() == [2, 0, 1, 0, 0, 3, 1.5, 0, 1.25, 2.5]
    assert "no transform places 'laser'" in recording.notes[1]
    assert [turn[-1] for turn in read_capture(path)] == [(302_704, 2000)] * 3
    for file in path.iterdir() if path.is_dir() else ():
        assert np.array_equal(read(file).odometry, recording.odometry)


@pytest.mark.parametrize("roll, way", [(0, 1), (math.pi, -1)], ids=["upright", "upside down"])
def test_the_scanner_is_placed_by_the_transforms(tmp_path, roll, way):
    mount = {"x": 0.1, "y": 0.05, "yaw": 2, "roll": roll}
    scan = read(record(tmp_path, mount=mount)).steps[0].scan
    points = (scan.ahead_m + scan.ranges_m * np.exp(1j * scan.angles_rad))[::way]
    assert points[0] == pytest.approx(0.1 + 0.05j + cmath.rect(2, 2 - way), abs=1e-5)
    assert (np.diff(scan.angles_rad) > 0).all()


def test_a_topic_in_doubt_is_asked_for(tmp_path):
    path = record(tmp_path, scans=["/front", "/rear"], odometry=["/wheels", "/ground_truth"])
    with pytest.raises(BadInput, match="/front, /rear; choose one with --scan-topic"):
        read(path)
    log = read_any(path, Choices(scan_topic="rear"))
    assert "/rear, and the odometry of /wheels" in log.recording.notes[0]
    assert log.find_truth().places_m[:, 0].tolist() == [0.5, 1, 1.5, 2]


@pytest.mark.parametrize("lacks, says", [("scans", "only /odom"), ("odometry", "odometry's topic")])
def test_what_a_bag_lacks_is_named(tmp_path, lacks, says):
    with pytest.raises(BadInput, match=says):
        read(record(tmp_path, **{lacks: ()}))


@pytest.fixture(scope="module")
def sound_bag(tmp_path_factory):
    return record(tmp_path_factory.mktemp("bag"), mount={"x": 0.1})


@settings(max_examples=25, deadline=None)
@given(
    share=st.floats(0, 1), lost=st.sampled_from([4, 10**6]), noise=st.binary(min_size=4, max_size=4)
)
def test_a_damaged_bag_is_read_or_refused(sound_bag, share, lost, noise):
    data, damaged = sound_bag.read_bytes(), sound_bag.with_name("damaged.bag")
    at = int(share * len(data))
    damaged.write_bytes(data[:at] + noise + data[at + lost :])
    with contextlib.suppress(BadInput):
        assert np.isfinite(read(damaged).odometry).all()
