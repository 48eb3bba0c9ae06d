"""Feeds the robot's scan matcher. It prints a line for each step, and all the poses at the end.

Each line of the input is JSON: the tuning, and then a step to a line, as for feed.py.
"""

import json
import sys

sys.path.insert(0, sys.argv[1])  # the robot's folders

from nav.estimate.odometry import Drift, Odometer
from nav.lidar.scan import Frame, Scan
from nav.lidar.scan_slam import ScanSlam, Trust
from nav.map import pose_tree, surfel_map

_MOST_SURFELS = 60_000
_FINE_BITS = 3
_HASH_BITS = 16
_MOST_NODES = 4000
_MIDDLE_MM = 32768  # of a map
_ROAMING_MM = 28_000  # from there; beyond it a new map is begun


def _configured(made, values):
    for name, value in values.items():
        getattr(made, name)  # a misspelt name must not pass
        setattr(made, name, value)
    return made


class Feed:
    def __init__(self, tuning, most_beams):
        self._pose = Odometer(_configured(Drift(), tuning["drift"]), 1, _FINE_BITS)
        surfels = surfel_map.SurfelMap(_MOST_SURFELS, _HASH_BITS)
        trust, tree = _configured(Trust(), tuning["trust"]), pose_tree.PoseTree(_MOST_NODES)
        self._slam = ScanSlam(self._pose, trust, surfels, tree, Frame(), most_beams)
        self._scan = Scan(most_beams)
        self._path = []  # on this map: x, y, heading, and the row of the node that it hangs on
        self._corner = 0, 0  # of this map, from the start
        self._begin_map()

    def step(self, move, _sightings, ahead_mm, angles_mdeg, ranges_mm):
        pose, slam = self._pose, self._slam
        if any(move):
            pose.move(*move)
        if max(abs(pose.x_mm - _MIDDLE_MM), abs(pose.y_mm - _MIDDLE_MM)) > _ROAMING_MM:
            self._begin_map()
        if ranges_mm:
            self._scan.clear()
            for angle_mdeg, range_mm in zip(angles_mdeg, ranges_mm):
                self._scan.add(angle_mdeg, range_mm)
            self._scan.frame.x = -ahead_mm * 64
            list(slam.take(self._scan))
            list(slam.match())
            list(slam.correct())
            slam.extend()
        self._path.append((pose.x_mm, pose.y_mm, pose.heading_mdeg, slam.tree.here))
        if ranges_mm:
            self._close_loop()

    def flush(self):
        for x_mm, y_mm, heading_mdeg, _ in self._path:
            print("pose", x_mm + self._corner[0], y_mm + self._corner[1], heading_mdeg)
        self._path = []

    def _close_loop(self):
        """The path so far bends with the map."""
        slam, tree, loops = self._slam, self._slam.tree, self._slam.loops
        list(slam.close_loop())
        if slam.loops > loops:
            print("loop")
            list(slam.mend())
            self._path = [
                tree.moved(row, x_mm, y_mm) + (mdeg + tree.table[row + pose_tree.SWING_MDEG], row)
                for x_mm, y_mm, mdeg, row in self._path
            ]
            tree.settle()

    def _begin_map(self):
        self.flush()
        pose, (x_mm, y_mm) = self._pose, self._corner
        self._corner = x_mm + pose.x_mm - _MIDDLE_MM, y_mm + pose.y_mm - _MIDDLE_MM
        for axis in range(2):
            pose.ekf.restart(axis, _MIDDLE_MM << pose.fine_bits, 1)
        pose.ekf.size = pose.first_landmark
        pose.refresh()
        self._slam.reset()


def main(path):
    with open(path) as lines:
        feed = Feed(*json.loads(lines.readline()))
        for line in lines:
            feed.step(*json.loads(line))
            print("step")
    feed.flush()


main(sys.argv[2])
