"""A `MatchingMapper` that is shown exact scans of a room, with no lidar and no ticks."""

import math

from nav.estimate.pose import FINE, HEADING, START_MM, X, Y
from nav.lidar.matching_mapper import MatchingMapper
from nav.lidar.place_search import PlaceSearch
from nav.lidar.scan import Scan
from tests.chassis import chassis, ranger

STEP_MDEG = 2400


def finish(steps):
    """What a generator returns."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


class Surveyor:
    """A pose is x and y in mm, and a heading in degrees. The room's frame is the start's."""

    def __init__(self, room):
        self.room, self.scan = room, Scan(200)
        self.mapper = MatchingMapper(chassis(lidar=ranger(0, reach=(20, 8000))))
        self.mapper.reset()
        self.slam = self.mapper.slam

    def believe(self, x_mm, y_mm, degrees, doubt_mm=0):
        pose = self.mapper.pose
        pose.ekf.state[X], pose.ekf.state[Y] = (
            round((START_MM + mm) * FINE) for mm in (x_mm, y_mm)
        )
        pose.ekf.state[HEADING] = round(1000 * degrees)
        pose.doubt(doubt_mm)
        pose.refresh()

    def belief(self):
        pose = self.mapper.pose
        return pose.x_mm - START_MM, pose.y_mm - START_MM, pose.heading_mdeg / 1000

    def look(self, x_mm, y_mm, degrees, far_mm=8000):
        self.scan.clear()
        for mdeg in range(0, 360_000, STEP_MDEG):
            mm = self.room.ray(x_mm, y_mm, math.radians(degrees + mdeg / 1000), far_mm)
            self.scan.add(mdeg, round(mm) if mm < far_mm else 0)
        finish(self.slam.take(self.scan))

    def track(self, *pose):
        self.look(*pose)
        finish(self.slam.match())
        finish(self.slam.correct())

    def draw(self, *pose, believed=None, far_mm=8000):
        """Adds what is seen from a pose to both maps, as if from the one that is `believed`."""
        slam, grid, placing = self.slam, self.mapper.grid, self.mapper.placing
        x_mm, y_mm, degrees = believed or pose
        self.believe(x_mm, y_mm, degrees)
        self.look(*pose, far_mm)
        x_mm, y_mm = START_MM + round(x_mm), START_MM + round(y_mm)
        for placement in (slam.placement, slam.matcher.placement):
            placement.set(x_mm, y_mm, round(1000 * degrees))
        finish(slam.matcher.pair(4, 128, 0xFFFF))
        slam.extend(grid.cells_used() // 64)
        for at, word in enumerate((placement.cos, placement.sin, x_mm, y_mm, x_mm, y_mm)):
            placing[at] = word
        for first in (0, 3, 6):
            grid.trace(self.scan, placing, first, 99)
        grid.strike(self.scan, placing)

    def find(self, *pose, hint=None):
        """Where the search puts a scan from this pose, if anywhere."""
        self.look(*pose)
        hint = hint and (START_MM + hint[0], START_MM + hint[1])
        if not finish(PlaceSearch(self.slam.matcher, self.mapper.grid).find(0, 0, hint)):
            return None
        self.slam.jump()
        x_mm, y_mm, degrees = self.belief()
        return x_mm, y_mm, degrees % 360
