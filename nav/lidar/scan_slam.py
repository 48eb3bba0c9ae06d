"""SLAM by scan matching: each scan is fitted to the map, corrects the pose, and joins the map.

The fit is up to three measurements for the pose's own Kalman filter, which weighs them against the
odometry. Now and then the scan is fitted to the old parts of the map alone, to close a loop.
"""

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, clamp, cos, isqrt, sin
from filters.native import const
from nav.estimate.ekf import JACOBIAN_ONE
from nav.lidar.scan import Frame
from nav.lidar.scan_matcher import EVERY_NODE, NEAR_MM, POINT_ONE, ScanMatcher
from nav.map import pose_tree
from nav.map.pose_tree import PoseTree
from nav.map.surfel_map import Placement, SurfelMap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from nav.lidar.landmarks import PoseFilter
    from nav.lidar.scan import Scan

NEEDS = "large_map"

# The filter's first states: see nav/estimate/pose.py.
_X = const(0)
_Y = const(1)
_HEADING = const(2)
_FRAME_BITS = const(6)  # of fraction, in a frame's lengths
_JACOBIAN_SHIFT = const(2)  # from a sine to an entry of the Jacobian
_LEVER_MDEG_A_MM = const(28)  # the turn that moves a point 1 mm, at the matcher's lever of 2 m

_SURPRISE = const(
    9
)  # variances: a greater innovation is a slip, which the odometry knew nothing of
_SURE_POINTS = const(5)  # it takes so many surfels to show one
_MOST_DEVIATION = const(1 << 13)  # in a state's own unit, that the filter can hold
_SEARCH_SD = const(3)
_MOST_REACH_MM = const(600)
_START_STEP_MDEG = const(4000)  # between the headings that a search starts from
_SLIP_MM = const(430)  # how far it looks when the fit falls
_FALLEN_PERCENT = const(80)  # of the usual fit
_BETTER_PERCENT = const(8)  # a fit from farther off must be so much better
_USUAL_SHIFT = const(2)  # the usual fit moves a quarter of the way to each new one

# Loops.
_NODE_MM = const(800)  # between nodes, along both axes,
_NODE_SURFELS = const(16)  # with so many founded between them
_OLD_NODES = const(10)  # a node so far back may have drifted from the newest
_LOOP_PERCENT = const(50)  # of a scan must fit the old map
_LOOP_POINTS = const(8)  # and so many surfels tell each way
_CLOSED_MM = const(40)  # a loop that is out by less needs no mending
_DEFORMED_A_TICK = const(400)


class Trust:
    """How far a scan's fit can be believed. The defaults are the robot's own lidar's."""

    def __init__(self) -> None:
        # Standard deviations: of one surfel, and of a fit however many it has.
        self.surfel_mm = 16
        self.place_mm = 2
        self.turn_mdeg = 80
        self.aim_mdeg = 1200  # of the lidar on the body, before that is learned
        self.far_mm = 6000  # nothing farther off joins the map
        self.slip_mdeg = 4000  # how far the robot may turn unknown to its odometry
        self.loop_mm = 430  # how far out a loop may be
        self.loop_mdeg = 0  # and how far turned, beyond what that reach takes in


class ScanSlam:
    """`frame` is where dead reckoning puts the robot in the scan. Its owner keeps it moving."""

    def __init__(
        self,
        pose: "PoseFilter",
        trust: Trust,
        surfels: SurfelMap,
        tree: PoseTree,
        frame: Frame,
        most_seen: int,
    ) -> None:
        self.map, self.tree, self.frame = surfels, tree, frame
        self.matcher = ScanMatcher(surfels, most_seen)
        self.placement = Placement()  # of the last scan, by the filter
        self._tracked = Placement()  # and by its fit to the whole map
        self._pose, self._trust = pose, trust

    def reset(self) -> None:
        """To follow a reset of the pose. The first scan sets the map's axes, by the lidar's own."""
        pose, ekf = self._pose, self._pose.ekf
        self.map.reset()
        self.tree.reset(pose.x_mm, pose.y_mm)
        self.updates = self.loops = self._founded = self._usual_percent = self._used_aim_mdeg = 0
        self.aim = ekf.size  # the state of the lidar's aim, to the left of where it is said to be
        ekf.append(0, self._trust.aim_mdeg)
        ekf.columns[0], ekf.jacobian[0] = self.aim, -JACOBIAN_ONE
        ekf.predict_covariance(_HEADING, 1)

    def take(self, scan: "Scan", used_aim_mdeg: int = 0) -> "Iterator[None]":
        """Read a scan, whose points allow for so much of the aim."""
        self.frame.set(scan.frame.x, scan.frame.y, scan.frame.heading_mdeg)
        self._used_aim_mdeg = used_aim_mdeg
        yield from self.matcher.scan.extract(scan)

    def match(self) -> "Iterator[None]":
        """Fit the scan, from as far off as the pose is unsure, or farther if it then fits ill."""
        ekf, matcher = self._pose.ekf, self.matcher
        self._predict(self.placement)
        spread = isqrt(ekf.state_variance(_X) + ekf.state_variance(_Y)) >> self._pose.fine_bits
        ekf.columns[0], ekf.columns[1] = _HEADING, self.aim
        ekf.jacobian[0] = ekf.jacobian[1] = JACOBIAN_ONE
        turn_mdeg = _SEARCH_SD * isqrt(ekf.variance(2))
        reach_mm = _SEARCH_SD * spread + min(turn_mdeg, _START_STEP_MDEG) // _LEVER_MDEG_A_MM
        self._start_from(self.placement)
        yield from matcher.fit()
        if 100 * matcher.fit_percent < _FALLEN_PERCENT * self._usual_percent:
            reach_mm, turn_mdeg = max(reach_mm, _SLIP_MM), max(turn_mdeg, self._trust.slip_mdeg)
        if reach_mm > NEAR_MM:
            yield from self._search(self.placement, min(reach_mm, _MOST_REACH_MM), turn_mdeg)
        fitted = matcher.placement
        self._tracked.set(fitted.x_mm, fitted.y_mm, fitted.turn_mdeg)
        self._usual_percent += matcher.fit_percent - self._usual_percent >> _USUAL_SHIFT

    def correct(self) -> "Iterator[None]":
        """The filter's update step, by the last fit."""
        pose, matcher, trust = self._pose, self.matcher, self._trust
        ekf, fitted, predicted = pose.ekf, matcher.placement, self.placement
        if told := matcher.information[2]:
            self._predict(predicted)
            ekf.columns[0], ekf.columns[1] = _HEADING, self.aim
            ekf.jacobian[0] = ekf.jacobian[1] = JACOBIAN_ONE
            noise = self._turn_noise()
            innovation = fitted.turn_mdeg - predicted.turn_mdeg
            if slip := self._slip(innovation, noise, told):
                ekf.add_noise(_HEADING, slip * slip)
            self._update(innovation, noise)
            yield
        for axis in range(2):
            if told := matcher.information[axis]:
                mdeg, bits = matcher.axis_mdeg + axis * QUARTER_TURN_MDEG, pose.fine_bits
                c, s = cos(mdeg), sin(mdeg)
                x_mm, y_mm = self.frame.x >> _FRAME_BITS, self.frame.y >> _FRAME_BITS
                self._predict(predicted)
                dx = fitted.map_x_mm(x_mm, y_mm) - predicted.map_x_mm(x_mm, y_mm)
                dy = fitted.map_y_mm(x_mm, y_mm) - predicted.map_y_mm(x_mm, y_mm)
                ekf.columns[0], ekf.jacobian[0] = _X, c >> _JACOBIAN_SHIFT
                ekf.columns[1], ekf.jacobian[1] = _Y, s >> _JACOBIAN_SHIFT
                noise = (trust.surfel_mm << bits) ** 2 * POINT_ONE // told
                noise += (trust.place_mm << bits) ** 2
                innovation = dx * c + dy * s >> TRIG_BITS - bits
                if slip := self._slip(innovation, noise, told):
                    ekf.add_noise_along(slip * c >> TRIG_BITS, slip * s >> TRIG_BITS)
                self._update(innovation, noise)
        self._predict(predicted)
        self.updates += 1

    def extend(self, tiles: int = 0) -> None:
        """Add the scan to the map. `tiles` of the grid are in use."""
        pose, tree, matcher = self._pose, self.tree, self.matcher
        way_mm = abs(pose.x_mm - tree.table[tree.here + pose_tree.X])
        way_mm += abs(pose.y_mm - tree.table[tree.here + pose_tree.Y])
        if way_mm > _NODE_MM and self._founded >= _NODE_SURFELS:
            tree.grow(pose.x_mm, pose.y_mm, tiles)
            self._founded = 0
        node, far_mm = tree.here // pose_tree.ROW, self._trust.far_mm
        self._founded += self.map.absorb(matcher.scan, self.placement, matcher.pairs, node, far_mm)

    def close_loop(self) -> "Generator[None, None, bool]":
        """Try the scan on the old parts of the map. If the tree has bent, `mend` must follow."""
        tree, matcher, trust, placed = self.tree, self.matcher, self._trust, self._tracked
        last_node = tree.here // pose_tree.ROW - _OLD_NODES
        if last_node < 0:
            return False
        self._start_from(placed)
        yield from matcher.fit(last_node)
        if matcher.fit_percent < _FALLEN_PERCENT:
            yield from self._search(placed, trust.loop_mm, trust.loop_mdeg, last_node)
        if matcher.fit_percent < _LOOP_PERCENT or matcher.information[1] < _LOOP_POINTS * POINT_ONE:
            return False
        fitted, older = matcher.placement, matcher.node * pose_tree.ROW
        turn_mdeg = fitted.turn_mdeg - placed.turn_mdeg
        if turn_mdeg * turn_mdeg < _SURPRISE * self._turn_noise():
            turn_mdeg = 0  # it would swing the whole loop, for nothing
        out_mm = abs(fitted.x_mm - placed.x_mm) + abs(fitted.y_mm - placed.y_mm)
        links = tree.loosen(older) if turn_mdeg or out_mm > _CLOSED_MM else 0
        if links:
            self.loops += 1
            yield from tree.bend(
                links, placed.x_mm, placed.y_mm, fitted.x_mm, fitted.y_mm, turn_mdeg
            )
        else:
            tree.here = older
        return links > 0

    def mend(self) -> "Iterator[None]":
        """Move the surfels and then the pose, as the tree says. The tree's `settle` must follow."""
        pose, tree = self._pose, self.tree
        row = self.map.deform(tree.table, 0, _DEFORMED_A_TICK)
        while row:
            yield
            row = self.map.deform(tree.table, row, _DEFORMED_A_TICK)
        yield
        self.map.relink()
        x_mm, y_mm = tree.moved(tree.here, pose.x_mm, pose.y_mm)
        state = pose.ekf.state
        state[_X] += x_mm - pose.x_mm << pose.fine_bits
        state[_Y] += y_mm - pose.y_mm << pose.fine_bits
        state[_HEADING] += tree.table[tree.here + pose_tree.SWING_MDEG]
        pose.refresh()

    def jump(self) -> None:
        """The matcher has found where the scan lies, far from where the pose had it."""
        pose, ekf, fitted, frame = self._pose, self._pose.ekf, self.matcher.placement, self.frame
        x_mm, y_mm, bits = frame.x >> _FRAME_BITS, frame.y >> _FRAME_BITS, pose.fine_bits
        heading_mdeg = fitted.turn_mdeg + frame.heading_mdeg + self._used_aim_mdeg
        ekf.restart(_X, fitted.map_x_mm(x_mm, y_mm) << bits, self._trust.surfel_mm << bits)
        ekf.restart(_Y, fitted.map_y_mm(x_mm, y_mm) << bits, self._trust.surfel_mm << bits)
        deviation_mdeg = self._trust.surfel_mm * _LEVER_MDEG_A_MM
        ekf.restart(_HEADING, heading_mdeg - ekf.state[self.aim], deviation_mdeg)
        ekf.columns[0], ekf.jacobian[0] = self.aim, -JACOBIAN_ONE
        ekf.predict_covariance(_HEADING, 1)
        pose.refresh()
        self.tree.here = self.matcher.node * pose_tree.ROW

    def _predict(self, placement: Placement) -> None:
        """Where the filter's pose puts the scan."""
        pose, frame = self._pose, self.frame
        aim_mdeg = pose.ekf.state[self.aim] - self._used_aim_mdeg
        turn_mdeg = pose.heading_mdeg + aim_mdeg - frame.heading_mdeg
        x_mm, y_mm = frame.x >> _FRAME_BITS, frame.y >> _FRAME_BITS
        placement.set(0, 0, turn_mdeg)
        x_mm, y_mm = placement.map_x_mm(x_mm, y_mm), placement.map_y_mm(x_mm, y_mm)
        placement.set(pose.x_mm - x_mm, pose.y_mm - y_mm, turn_mdeg)

    def _start_from(self, placement: Placement, more_mdeg: int = 0) -> None:
        self.matcher.placement.set(placement.x_mm, placement.y_mm, placement.turn_mdeg + more_mdeg)

    def _search(
        self, guess: Placement, reach_mm: int, turn_mdeg: int, last_node: int = EVERY_NODE
    ) -> "Iterator[None]":
        """Try to better the matcher's fit, from headings to each side of a guess."""
        matcher, fitted = self.matcher, self.matcher.placement
        best = fitted.x_mm, fitted.y_mm, fitted.turn_mdeg
        best_percent = matcher.fit_percent + _BETTER_PERCENT
        for start in range(2 * (turn_mdeg // _START_STEP_MDEG) + 1):
            steps = start + 1 >> 1
            self._start_from(guess, _START_STEP_MDEG * (steps if start & 1 else -steps))
            yield from matcher.draw_in(reach_mm, last_node)
            if matcher.fit_percent > best_percent:
                best = fitted.x_mm, fitted.y_mm, fitted.turn_mdeg
                best_percent = matcher.fit_percent
        fitted.set(*best)
        yield from matcher.fit(last_node)

    def _turn_noise(self) -> int:
        """The variance of the last fit's turn."""
        trust, told = self._trust, self.matcher.information[2] or 1
        return (_LEVER_MDEG_A_MM * trust.surfel_mm) ** 2 * POINT_ONE // told + trust.turn_mdeg**2

    def _slip(self, innovation: int, noise: int, told: int) -> int:
        """The standard deviation of the process noise that would explain the innovation, if any."""
        expected = self._pose.ekf.variance(2) + noise
        if innovation * innovation > _SURPRISE * expected and told >= _SURE_POINTS * POINT_ONE:
            return clamp(innovation, -_MOST_DEVIATION, _MOST_DEVIATION)
        return 0

    def _update(self, innovation: int, noise: int) -> None:
        """By the first two entries of the Jacobian. What is still an outlier weighs less."""
        ekf = self._pose.ekf
        innovation = clamp(innovation, -2 * _MOST_DEVIATION, 2 * _MOST_DEVIATION)
        ekf.correct(2, innovation, max(ekf.variance(2) + noise, innovation**2 // _SURPRISE))
        self._pose.refresh()
