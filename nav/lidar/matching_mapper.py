"""The lidar's mapper on a chip with a large heap. It matches scans to a map of the whole home."""

from control.chassis import Chassis
from control.fixed import isqrt
from filters.native import const
from nav.estimate.lidar_pose import LidarPose
from nav.lidar.mapper import LidarMapper
from nav.lidar.place_search import PlaceSearch
from nav.lidar.scan import ROW, Scan, Sensor
from nav.lidar.scan_slam import ScanSlam, Trust
from nav.lidar.wall_tracker import WallTracker
from nav.map.grid_warp import GridWarp
from nav.map.large_occupancy import LargeOccupancy
from nav.map.pose_tree import PoseTree
from nav.map.surfel_map import SurfelMap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from control.lidar_signals import Senses

NEEDS = "large_map"

_MOST_SURFELS = const(2600)
_HASH_BITS = const(10)
_MOST_NODES = const(90)
_TILE_CELLS = const(64)
_UPDATE_TICKS = const(13)  # at least, from one scan that is matched to the next
_LOOP_UPDATES = const(8)  # between tries to close a loop
_FADED_AN_UPDATE = const(400)

# The map is drawn by the lidar's axes, and turned to the body's as the lidar's aim is learned.
_FIRST_TURNING_MM = const(1500)  # of way; then after twice as much each time
_LEAST_TURNING_MDEG = const(200)

# Being carried off unfelt: the view leaps, and scans no longer fit.
_LOST_FIT_PERCENT = const(40)
_LOST_UPDATES = const(3)
_UNSURE = const(20)  # the `inconsistency` at which the rover creeps
_BLIND_A_TICK = const(3)  # more, while it is driven with no place on the map, until that is a fault


class MatchingMapper(LidarMapper):
    """While it is `lost` it draws nothing, and its pose is dead reckoning from nowhere."""

    grid: LargeOccupancy
    slam: ScanSlam  # type: ignore[assignment]
    lost = seeking = False  # `seeking`: fsm/locate.py is at work, and may drive although it is lost

    def __init__(
        self,
        chassis: Chassis,
        grid: "LargeOccupancy | None" = None,
        pose: "LidarPose | None" = None,
    ) -> None:
        super().__init__(chassis, grid or LargeOccupancy(), pose or LidarPose(chassis, 0))

    def _make_slam(self, sensor: Sensor) -> ScanSlam:  # type: ignore[override]
        most_points = len(self.deskewer.scan.points) // ROW
        surfels, tree = SurfelMap(_MOST_SURFELS, _HASH_BITS), PoseTree(_MOST_NODES)
        slam = ScanSlam(self.pose, Trust(), surfels, tree, self.features.frame, most_points)
        self.straight_walls = WallTracker()
        self._scan = Scan(most_points)  # a copy, as the lidar fills its own again within a turn
        self._scan.frame = slam.frame
        return slam

    def reset(self) -> None:
        self.lost = self.seeking = self._searching = False
        self.rigid = False  # a mission may forbid mending
        self.is_loaded = False  # from a file, so a door may have been shut since
        self.mends = 0  # times that the pose has jumped, with the map or on it
        self.straight_walls.end = self.deskewer.aim_mdeg = self._misfits = self._faded = 0
        self._way_mm, self._turning_mm, self._turned_mdeg = 0, _FIRST_TURNING_MM, 0
        self._warping: Iterator[None] | None = None
        super().reset()

    def keep_frame(self) -> None:
        """The map was loaded. Its axes stay as they are, whatever is learned of the lidar's aim."""
        self._turning_mm, self.is_loaded = 0, True

    def finish_mending(self) -> None:
        """At once, so that the grid and the surfels agree. Only with the wheels off."""
        while self._warping is not None:
            next(self._locating)
            self._draw()

    def lose(self) -> None:
        self.lost = self.grid.frozen = True
        self.straight_walls.end = self.inconsistency = self._misfits = 0

    def search(self, hint: "tuple[int, int] | None" = None) -> "Iterator[None]":
        """Look for the next scan on the whole map. If it is found, the mapper is not `lost`."""
        self._searching, self._hint = True, hint
        while self._searching:
            yield

    def update(self, senses: "Senses", wheel_mm_s: "list[int]") -> None:
        if senses.carried:
            self.lose()
            self._lifted = True  # since the scan that is being sought was taken
        elif self.lost and not self.seeking and (wheel_mm_s[0] or wheel_mm_s[1]):
            self.inconsistency += _BLIND_A_TICK
        super().update(senses, wheel_mm_s)

    def _draw(self) -> None:
        """While the grid is being warped, that takes the place of drawing."""
        if self._warping is None:
            super()._draw()
            return
        for _ in self._warping:
            return
        self._warping, self._traced = None, -1

    def _locate(self) -> "Iterator[None]":
        slam, deskewer, due = self.slam, self.deskewer, 0
        while True:
            turns = self.turns
            while self.turns == turns or self._ticks < due or (self.lost and not self._searching):
                turns = self.turns
                yield
            due, searching = self._ticks + _UPDATE_TICKS, self._searching
            self._lifted = False
            self._copy_scan()
            aim_mdeg, deskewer.aim_mdeg = deskewer.aim_mdeg, self.pose.ekf.state[slam.aim]
            yield from slam.take(self._scan, aim_mdeg)
            yield from self._find() if searching else self._track()

    def _copy_scan(self) -> None:
        copy, scan = self._scan, self.deskewer.scan
        copy.points[:], copy.end = scan.points, scan.end
        copy.lever_x_mm, copy.lever_y_mm = scan.lever_x_mm, scan.lever_y_mm
        copy.frame.set(scan.frame.x, scan.frame.y, scan.frame.heading_mdeg)

    def _find(self) -> "Iterator[None]":
        scan = self._scan
        search = PlaceSearch(self.slam.matcher, self.grid)  # only now, as it takes 5 kB
        found = yield from search.find(scan.lever_x_mm, scan.lever_y_mm, self._hint)
        if found and not self._lifted:
            self.slam.jump()
            self.lost = self.grid.frozen = False
            self.inconsistency = self.dots.end = self._suspect_until = 0
            self._traced = -1
            self.mends += 1
        self._searching = False

    def _track(self) -> "Iterator[None]":
        slam, grid = self.slam, self.grid
        x_mm, y_mm = slam.placement.x_mm, slam.placement.y_mm
        yield from slam.match()
        if self.lost or not self._fits():
            return
        yield from slam.correct()
        if slam.updates > 1:
            self._way_mm += abs(slam.placement.x_mm - x_mm) + abs(slam.placement.y_mm - y_mm)
        yield
        slam.extend(grid.cells_used() // _TILE_CELLS)
        yield
        if slam.updates & 1:
            yield from self.features.extract(self._scan)
            yield
            if not self.lost:
                yield from self.straight_walls.track(self.features, slam.placement)
        elif self._warping is None:
            self._faded = slam.map.fade(grid, self._faded, _FADED_AN_UPDATE)
            self.straight_walls.prune(grid)
            yield
            if self.rigid:
                return
            if not slam.updates % _LOOP_UPDATES and (yield from slam.close_loop()):
                yield from self._mend()
            elif 0 < self._turning_mm < self._way_mm:
                yield from self._straighten()

    def _fits(self) -> bool:
        """A scan that fits ill is of new ground, unless the view has leapt too."""
        ill = self.slam.matcher.fit_percent < _LOST_FIT_PERCENT and self.slam.updates > 0
        self._misfits = self._misfits + 1 if ill and self._ticks < self._suspect_until else 0
        self.inconsistency, self.grid.frozen = _UNSURE if self._misfits else 0, self._misfits > 0
        if self._misfits < _LOST_UPDATES:
            return not self._misfits
        self.lose()
        return False

    def _straighten(self) -> "Iterator[None]":
        """Turn the map about the start, by what has been learned of the lidar's aim."""
        ekf, slam = self.pose.ekf, self.slam
        self._turning_mm *= 2
        turn_mdeg = ekf.state[slam.aim] - self._turned_mdeg
        if abs(turn_mdeg) > max(_LEAST_TURNING_MDEG, isqrt(ekf.state_variance(slam.aim)) >> 1):
            self._turned_mdeg += turn_mdeg
            yield from slam.tree.turn(turn_mdeg)
            yield from self._mend()

    def _mend(self) -> "Iterator[None]":
        """Move all of the map as the tree says."""
        slam, warp = self.slam, GridWarp(self.grid)
        self._warping = self._wait()
        yield from warp.measure(slam.tree)
        yield from slam.mend()
        self.straight_walls.follow(slam.tree)
        slam.tree.settle()
        self.mends += 1
        self._warping = warp.move()

    def _wait(self) -> "Iterator[None]":
        while True:
            yield
