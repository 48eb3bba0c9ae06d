"""One sighting of a landmark: how noisy it is, what it should have been, and its Jacobians.

It is two measurements, made one after the other, so no matrix is ever inverted.
"""

from control.fixed import atan2, cos, hypot, isqrt, sin, wrap
from filters.native import const
from nav.estimate.ekf import JACOBIAN_ONE
from nav.lidar import features as seen
from nav.lidar.features import POST, SEGMENT
from nav.lidar.landmarks import ANCHOR_X, ANCHOR_Y, NORMAL_X, NORMAL_Y, Landmarks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.lidar.landmarks import Carrier
    from nav.lidar.scan import Sensor

_HEADING = const(2)


class Sighting:
    """One object serves for each in turn, so that none takes heap."""

    def __init__(self, pose: "Carrier", sensor: "Sensor", known: Landmarks) -> None:
        self._pose, self._sensor, self._known = pose, sensor, known
        self.kind = self.normal_mdeg = self.size_mm = 0
        self.x_mm = self.y_mm = 0  # from the robot, along the map's axes
        self._first_noise = self._second_noise = 0
        self.terms = self.variance = 0  # of the last residual
        self.along_mm = 0  # of its middle, on the wall last tried

    def take_point(self, range_mm: int, bearing_mdeg: int) -> None:
        self.kind, self.size_mm = POST, 0
        self.aim(range_mm, bearing_mdeg)
        self._weigh(0)

    def aim(self, range_mm: int, bearing_mdeg: int) -> None:
        bearing_mdeg += self._pose.heading_mdeg
        self.x_mm = range_mm * cos(bearing_mdeg) + 8192 >> 14
        self.y_mm = range_mm * sin(bearing_mdeg) + 8192 >> 14

    def take(self, features: "seen.Features", at: int) -> None:
        """A feature, as seen from where the robot is now."""
        table, frame = features.table, features.frame
        turn_mdeg = self._pose.heading_mdeg - frame.heading_mdeg
        c, s = cos(turn_mdeg), sin(turn_mdeg)
        x_mm = table[at + seen.X] - (frame.x + 32 >> 6)
        y_mm = table[at + seen.Y] - (frame.y + 32 >> 6)
        self.x_mm = x_mm * c - y_mm * s + 8192 >> 14
        self.y_mm = x_mm * s + y_mm * c + 8192 >> 14
        self.kind, self.size_mm = table[at + seen.KIND], table[at + seen.SIZE]
        self.normal_mdeg = table[at + seen.NORMAL] + turn_mdeg
        self._weigh(table[at + seen.POINTS])

    def surprise(self, row: int) -> int:
        """Sixteen times the squared distance of the sighting from a landmark, in deviations."""
        total = 0
        for axis in range(2):
            residual = self.residual(row, axis)
            total += min(abs(residual) * 16 // (isqrt(self.variance) + 1), 1000) ** 2 >> 4
            if total > 16 * self._sensor.new_gate:
                break
        return total

    def residual(self, row: int, axis: int) -> int:
        """One measurement less its prediction. Leaves the Jacobian's row in the filter."""
        ekf = self._pose.ekf
        ekf.columns[0], ekf.columns[1], ekf.columns[2] = _HEADING, 0, 1
        ekf.columns[3] = at = self._known.state_of(row)
        ekf.columns[4] = at + 1
        self.terms = 5
        if self.kind != SEGMENT:
            residual = self._point_residual(at, axis)
        elif not axis:
            residual = self.wall_residual(row, at)
        else:
            self.terms, ekf.columns[1] = 2, at + 1
            ekf.jacobian[0], ekf.jacobian[1] = -JACOBIAN_ONE, JACOBIAN_ONE
            residual = wrap(self.normal_mdeg - ekf.state[at + 1])
        noise = self._second_noise if axis else self._first_noise
        self.variance = ekf.variance(self.terms) + noise * noise
        return residual

    def wall_residual(self, row: int, at: int) -> int:
        """The height of the segment's middle above the wall should be nothing."""
        pose, table = self._pose, self._known.table
        state, jacobian = pose.ekf.state, pose.ekf.jacobian
        table[row + NORMAL_X] = nx = cos(state[at + 1])
        table[row + NORMAL_Y] = ny = sin(state[at + 1])
        dx = pose.x_mm + self.x_mm - table[row + ANCHOR_X]
        dy = pose.y_mm + self.y_mm - table[row + ANCHOR_Y]
        self.along_mm = dy * nx - dx * ny >> 14
        jacobian[0] = self._lever(self.x_mm * ny - self.y_mm * nx >> 14)
        jacobian[1], jacobian[2] = nx + 2 >> 2, ny + 2 >> 2
        jacobian[3], jacobian[4] = -JACOBIAN_ONE, self._lever(self.along_mm)
        return state[at] - (dx * nx + dy * ny >> 14 - pose.fine_bits)

    def append(self, row: int) -> None:
        """Give the filter the two states of a landmark that this founds."""
        if self.kind == SEGMENT:
            self._append_wall(row)
        else:
            self._append_point()

    def _weigh(self, points: int) -> None:
        """The deviations of the sighting's two measurements."""
        sensor, bits = self._sensor, self._pose.fine_bits
        range_mm = hypot(self.x_mm, self.y_mm)
        along_mm = sensor.range_mm + range_mm * sensor.range_permille // 1000
        if self.kind == SEGMENT:
            self._first_noise = along_mm << bits
            # A fitted line's direction, from that much noise at each point.
            tilt_mdeg = along_mm * 99000 // (self.size_mm * isqrt(points) + 1)
            self._second_noise = hypot(min(tilt_mdeg, 12000), sensor.wall_mdeg)
        else:
            across_mm = range_mm * sensor.bearing_mdeg // 57296
            self._first_noise = hypot(along_mm, sensor.point_mm) << bits
            self._second_noise = hypot(across_mm + 1, sensor.point_mm) << bits

    def _lever(self, mm: int) -> int:
        """The filter's slope for a point that an angle swings on this lever."""
        return (mm * 293 << self._pose.fine_bits) + 2048 >> 12

    def _point_residual(self, at: int, axis: int) -> int:
        """In range, or in bearing as a length across the line of sight."""
        pose = self._pose
        state, jacobian, bits = pose.ekf.state, pose.ekf.jacobian, pose.fine_bits
        dx = state[at] - state[0] + (1 << bits >> 1) >> bits
        dy = state[at + 1] - state[1] + (1 << bits >> 1) >> bits
        range_mm = hypot(dx, dy) or 1
        c, s = ((dx << 13) // range_mm + 1) >> 1, ((dy << 13) // range_mm + 1) >> 1
        if axis:
            c, s = -s, c
        jacobian[0] = -self._lever(range_mm) if axis else 0
        jacobian[1], jacobian[2] = -c, -s
        jacobian[3], jacobian[4] = c, s
        if axis:
            return -jacobian[0] * wrap(atan2(self.y_mm, self.x_mm) - atan2(dy, dx)) >> 12
        return hypot(self.x_mm, self.y_mm) - range_mm << bits

    def _append_wall(self, row: int) -> None:
        ekf = self._pose.ekf
        at = ekf.size
        ekf.append(0, self._first_noise)
        ekf.append(self.normal_mdeg, self._second_noise)
        # It was placed from the robot's pose, so it shares that pose's error.
        self.residual(row, 0)
        ekf.predict_covariance(at, 3)
        ekf.jacobian[0] = JACOBIAN_ONE
        ekf.predict_covariance(at + 1, 1)

    def _append_point(self) -> None:
        ekf, bits = self._pose.ekf, self._pose.fine_bits
        columns, jacobian, at = ekf.columns, ekf.jacobian, ekf.size
        x_mm, y_mm, along, across = self.x_mm, self.y_mm, self._first_noise, self._second_noise
        # The sighting's own ellipse, as noise in x, and noise in y that partly follows it.
        range_mm = hypot(x_mm, y_mm) or 1
        x_noise = hypot(along * x_mm // range_mm, across * y_mm // range_mm) + 1
        shared = (along * along - across * across) // range_mm * x_mm // range_mm * y_mm
        ekf.append(ekf.state[0] + (x_mm << bits), x_noise)
        ekf.append(ekf.state[1] + (y_mm << bits), along * across // x_noise + 1)
        columns[0], jacobian[0] = at, shared // x_noise * JACOBIAN_ONE // x_noise
        ekf.predict_covariance(at + 1, 1)
        for axis, lever_mm in ((0, -y_mm), (1, x_mm)):
            columns[0], jacobian[0] = axis, JACOBIAN_ONE
            columns[1], jacobian[1] = _HEADING, self._lever(lever_mm)
            ekf.predict_covariance(at + axis, 2)
