"""The measurement model of SLAM: an observation's noise, its innovation, and its Jacobians.

It is two measurements, made one after the other, so no matrix is ever inverted. A point's are
its range and bearing, and a wall's are its distance and direction.
"""

from control.fixed import atan2, cos, hypot, isqrt, sin, wrap
from filters.native import const
from nav.estimate.ekf import JACOBIAN_ONE
from nav.lidar import features as seen
from nav.lidar.features import POST, SEGMENT
from nav.lidar.landmarks import ANCHOR_X, ANCHOR_Y, NORMAL_X, NORMAL_Y, Landmarks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.lidar.landmarks import PoseFilter
    from nav.lidar.scan import Sensor

SQUARE_ONE = const(16)  # 1.0, in a squared Mahalanobis distance, and in each of its scores
_MOST_SCORE = const(1000)

# The filter's first states.
_X = const(0)
_Y = const(1)
_HEADING = const(2)

# The Jacobian's columns are the heading, x, y, and the landmark's two states.
_POSE_COLUMNS = const(3)
_ALL_COLUMNS = const(5)
_ANGLE_COLUMNS = const(2)  # a wall's direction has only the heading and its own

_MDEG_A_RADIAN = const(57296)
_ARC_A_MDEG = const(293)  # the Jacobian of an arc by its angle, on 1 mm of lever, in 4096ths
_JACOBIAN_BITS = const(12)
_FRAME_BITS = const(6)  # of fraction, in a frame's mm
_TILT_MDEG = const(99000)  # the root of 3, in radians
_MOST_TILT_MDEG = const(12000)
_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds


class Observation:
    """One object serves for each in turn, so that none takes heap."""

    def __init__(self, pose: "PoseFilter", sensor: "Sensor", known: Landmarks) -> None:
        self._pose, self._sensor, self._known = pose, sensor, known
        self.kind = self.normal_mdeg = self.size_mm = 0
        self.x_mm = self.y_mm = 0  # from the robot, along the map's axes
        self._first_noise = self._second_noise = 0
        self.columns = self.variance = 0  # of the last innovation: its Jacobian's count, and S
        self.along_mm = 0  # of its middle, on the wall last tried

    def take_point(self, range_mm: int, bearing_mdeg: int) -> None:
        """A point, by its range and bearing from the robot."""
        self.kind, self.size_mm = POST, 0
        self.aim(range_mm, bearing_mdeg)
        self._weigh(0)

    def aim(self, range_mm: int, bearing_mdeg: int) -> None:
        bearing_mdeg += self._pose.heading_mdeg
        self.x_mm = range_mm * cos(bearing_mdeg) + _TRIG_HALF >> _TRIG_BITS
        self.y_mm = range_mm * sin(bearing_mdeg) + _TRIG_HALF >> _TRIG_BITS

    def take(self, features: "seen.Features", at: int) -> None:
        """A feature, as seen from where the robot is now."""
        self.follow(features, at)
        self._weigh(features.table[at + seen.POINTS])

    def follow(self, features: "seen.Features", at: int) -> None:
        """As `take`, but leaves the noise as it was."""
        table, frame = features.table, features.frame
        turn_mdeg = self._pose.heading_mdeg - frame.heading_mdeg
        c, s = cos(turn_mdeg), sin(turn_mdeg)
        x_mm = table[at + seen.X] - (frame.x + (1 << _FRAME_BITS - 1) >> _FRAME_BITS)
        y_mm = table[at + seen.Y] - (frame.y + (1 << _FRAME_BITS - 1) >> _FRAME_BITS)
        self.x_mm = x_mm * c - y_mm * s + _TRIG_HALF >> _TRIG_BITS
        self.y_mm = x_mm * s + y_mm * c + _TRIG_HALF >> _TRIG_BITS
        self.kind, self.size_mm = table[at + seen.KIND], table[at + seen.SIZE]
        self.normal_mdeg = table[at + seen.NORMAL] + turn_mdeg

    def mahalanobis(self, row: int) -> int:
        """The squared Mahalanobis distance from a landmark, times `SQUARE_ONE`."""
        total = 0
        for axis in range(2):
            score = abs(self.innovation(row, axis)) * SQUARE_ONE // (isqrt(self.variance) + 1)
            total += min(score, _MOST_SCORE) ** 2 // SQUARE_ONE
            if total > SQUARE_ONE * self._sensor.new_gate:
                break
        return total

    def innovation(self, row: int, axis: int) -> int:
        """One measurement less its prediction. Leaves the Jacobian's row in the filter."""
        ekf = self._pose.ekf
        ekf.columns[0], ekf.columns[1], ekf.columns[2] = _HEADING, _X, _Y
        ekf.columns[3] = at = self._known.state_of(row)
        ekf.columns[4] = at + 1
        self.columns = _ALL_COLUMNS
        if self.kind != SEGMENT:
            innovation = self._point_innovation(at, axis)
        elif not axis:
            innovation = self.wall_innovation(row, at)
        else:
            self.columns, ekf.columns[1] = _ANGLE_COLUMNS, at + 1
            ekf.jacobian[0], ekf.jacobian[1] = -JACOBIAN_ONE, JACOBIAN_ONE
            innovation = wrap(self.normal_mdeg - ekf.state[at + 1])
        noise = self._second_noise if axis else self._first_noise
        self.variance = ekf.variance(self.columns) + noise * noise
        return innovation

    def wall_innovation(self, row: int, at: int) -> int:
        """The height of the segment's middle above the wall should be nothing."""
        pose, table = self._pose, self._known.table
        state, jacobian = pose.ekf.state, pose.ekf.jacobian
        table[row + NORMAL_X] = nx = cos(state[at + 1])
        table[row + NORMAL_Y] = ny = sin(state[at + 1])
        dx = pose.x_mm + self.x_mm - table[row + ANCHOR_X]
        dy = pose.y_mm + self.y_mm - table[row + ANCHOR_Y]
        self.along_mm = dy * nx - dx * ny >> _TRIG_BITS
        jacobian[0] = self._lever(self.x_mm * ny - self.y_mm * nx >> _TRIG_BITS)
        jacobian[1] = nx * JACOBIAN_ONE + _TRIG_HALF >> _TRIG_BITS
        jacobian[2] = ny * JACOBIAN_ONE + _TRIG_HALF >> _TRIG_BITS
        jacobian[3], jacobian[4] = -JACOBIAN_ONE, self._lever(self.along_mm)
        return state[at] - (dx * nx + dy * ny >> _TRIG_BITS - pose.fine_bits)

    def append(self, row: int) -> None:
        """Give the filter the two states of a landmark that this founds."""
        if self.kind == SEGMENT:
            self._append_wall(row)
        else:
            self._append_point()

    def _weigh(self, points: int) -> None:
        """The standard deviations of its two measurements."""
        sensor, bits = self._sensor, self._pose.fine_bits
        range_mm = hypot(self.x_mm, self.y_mm)
        along_mm = sensor.range_mm + range_mm * sensor.range_permille // 1000
        if self.kind == SEGMENT:
            self._first_noise = along_mm << bits
            # A fitted line's direction, from that much noise at each point.
            tilt_mdeg = along_mm * _TILT_MDEG // (self.size_mm * isqrt(points) + 1)
            self._second_noise = hypot(min(tilt_mdeg, _MOST_TILT_MDEG), sensor.wall_mdeg)
        else:
            across_mm = range_mm * sensor.bearing_mdeg // _MDEG_A_RADIAN
            self._first_noise = hypot(along_mm, sensor.point_mm) << bits
            self._second_noise = hypot(across_mm + 1, sensor.point_mm) << bits

    def _lever(self, mm: int) -> int:
        """The Jacobian of a point that an angle swings on this lever, by that angle."""
        return (mm * _ARC_A_MDEG << self._pose.fine_bits) + JACOBIAN_ONE // 2 >> _JACOBIAN_BITS

    def _point_innovation(self, at: int, axis: int) -> int:
        """In range, or in bearing as a length across the line of sight."""
        pose = self._pose
        state, jacobian, bits = pose.ekf.state, pose.ekf.jacobian, pose.fine_bits
        dx = state[at] - state[_X] + (1 << bits >> 1) >> bits
        dy = state[at + 1] - state[_Y] + (1 << bits >> 1) >> bits
        range_mm = hypot(dx, dy) or 1
        c = (dx * (2 * JACOBIAN_ONE) // range_mm + 1) >> 1
        s = (dy * (2 * JACOBIAN_ONE) // range_mm + 1) >> 1
        if axis:
            c, s = -s, c
        jacobian[0] = -self._lever(range_mm) if axis else 0
        jacobian[1], jacobian[2] = -c, -s
        jacobian[3], jacobian[4] = c, s
        if axis:
            off_mdeg = wrap(atan2(self.y_mm, self.x_mm) - atan2(dy, dx))
            return -jacobian[0] * off_mdeg >> _JACOBIAN_BITS
        return hypot(self.x_mm, self.y_mm) - range_mm << bits

    def _append_wall(self, row: int) -> None:
        ekf = self._pose.ekf
        at = ekf.size
        ekf.append(0, self._first_noise)
        ekf.append(self.normal_mdeg, self._second_noise)
        # It was placed from the robot's pose, so it shares that pose's error.
        self.innovation(row, 0)
        ekf.predict_covariance(at, _POSE_COLUMNS)
        ekf.jacobian[0] = JACOBIAN_ONE
        ekf.predict_covariance(at + 1, 1)

    def _append_point(self) -> None:
        ekf, bits = self._pose.ekf, self._pose.fine_bits
        columns, jacobian, at = ekf.columns, ekf.jacobian, ekf.size
        x_mm, y_mm, along, across = self.x_mm, self.y_mm, self._first_noise, self._second_noise
        # Its own covariance ellipse, as noise in x, and noise in y that partly follows it.
        range_mm = hypot(x_mm, y_mm) or 1
        x_noise = hypot(along * x_mm // range_mm, across * y_mm // range_mm) + 1
        covariance = (along * along - across * across) // range_mm * x_mm // range_mm * y_mm
        ekf.append(ekf.state[_X] + (x_mm << bits), x_noise)
        ekf.append(ekf.state[_Y] + (y_mm << bits), along * across // x_noise + 1)
        columns[0], jacobian[0] = at, covariance // x_noise * JACOBIAN_ONE // x_noise
        ekf.predict_covariance(at + 1, 1)
        for axis, lever_mm in ((_X, -y_mm), (_Y, x_mm)):
            columns[0], jacobian[0] = axis, JACOBIAN_ONE
            columns[1], jacobian[1] = _HEADING, self._lever(lever_mm)
            ekf.predict_covariance(at + axis, 2)
