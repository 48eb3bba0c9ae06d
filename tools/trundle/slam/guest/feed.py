"""Feeds the robot's EKF-SLAM, and prints its pose after each step and its landmarks at the end.

Each line of the input is JSON: the tuning, and then a step to a line.
"""

import json
import sys

sys.path.insert(0, sys.argv[1])  # the robot's folders

from nav.estimate.odometry import Drift, Odometer
from nav.lidar import features, landmarks, slam
from nav.lidar.features import CORNER, POST, SEGMENT, Features
from nav.lidar.scan import Scan, Sensor

_MOST_FEATURES = 200
_MOST_REFUSALS = 12  # in a row; misreadings come up to five at a time


def _configured(made, values):
    for name, value in values.items():
        getattr(made, name)  # a misspelt name must not pass
        setattr(made, name, value)
    return made


def _rank(found, kinds):
    """Long walls go first: they are the hardest to mistake, and narrow the gates for the rest."""
    rows = [found.table[at : at + features.ROW] for at in range(0, found.end, features.ROW)]
    rows = [row for row in rows if row[features.KIND] in kinds]
    rows.sort(key=lambda row: -(row[features.SIZE] ** 2) * row[features.POINTS])
    found.end = 0
    for row in rows:
        found.table[found.end : found.end + features.ROW] = row
        found.end += features.ROW


class Feed:
    def __init__(self, tuning, most_beams):
        sensor, most = _configured(Sensor(), tuning["sensor"]), tuning["most_landmarks"]
        self.pose = Odometer(_configured(Drift(), tuning["drift"]), most, tuning["fine_bits"])
        self.slam = slam.Slam(self.pose, sensor, most)
        self._scan, self._features = Scan(most_beams), Features(sensor, _MOST_FEATURES)
        self._refusals = {}  # by name
        self._refused = 0
        self._kinds = (SEGMENT,) if tuning["walls_only"] else (SEGMENT, CORNER, POST)

    def step(self, move, sightings, ahead_mm, angles_mdeg, ranges_mm):
        """Returns how many things were seen, and how many of them were known landmarks."""
        if any(move):
            self.pose.move(*move)
        if not ranges_mm:
            return len(sightings), sum(self._sight(*seen) for seen in sightings)
        self._scan.clear()
        for angle_mdeg, range_mm in zip(angles_mdeg, ranges_mm):
            self._scan.add(angle_mdeg, range_mm)
        list(self._features.extract(self._scan))
        _rank(self._features, self._kinds)
        self._features.frame.x = -ahead_mm * 64
        list(self.slam.observe(self._features))
        return self.slam.matched + self.slam.missed, self.slam.matched

    def _sight(self, range_mm, bearing_mdeg, name):
        """When the gate keeps refusing, it is the estimate that is wrong, not the sightings."""
        used = self.slam.sight(range_mm, bearing_mdeg, name) >= 0
        self._refused = 0 if used else self._refused + 1
        self._refusals[name] = refusals = 0 if used else self._refusals.get(name, 0) + 1
        table = self.slam.table
        for row in range(0, self.slam.end, landmarks.ROW) if refusals else ():
            if (
                table[row + landmarks.NAME] == name
                and table[row + landmarks.HITS] < refusals < _MOST_REFUSALS
            ):
                self.slam.remove(row)  # it was founded on a misreading
                break
        if self._refused >= _MOST_REFUSALS:
            self.pose.doubt(100, 5000)
        return used

    def landmarks(self):
        table, place = self.slam.table, self.slam.place
        for row in range(0, self.slam.end, landmarks.ROW):
            kind, first, last = (
                table[row + word] for word in (landmarks.KIND, landmarks.FIRST, landmarks.LAST)
            )
            ends = place(row, first) + place(row, last)
            size_mm = 0 if kind == SEGMENT else last
            yield (kind, table[row + landmarks.NAME], table[row + landmarks.HITS], size_mm) + ends


def main(path):
    with open(path) as lines:
        feed = Feed(*json.loads(lines.readline()))
        pose = feed.pose
        for line in lines:
            counts = feed.step(*json.loads(line))
            print("step", *counts)
            print("pose", pose.x_mm, pose.y_mm, pose.heading_mdeg)
    for landmark in feed.landmarks():
        print("landmark", *landmark)


main(sys.argv[2])
