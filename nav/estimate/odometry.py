"""Dead reckoning from measured increments, for a robot with encoders or a recorded log.

It gives `Slam` what `Pose` gives it on the vacuum, and likewise learns how its wheels err.
"""

from control.fixed import ONE, cos, sin
from filters.native import const
from nav.estimate.ekf import JACOBIAN_ONE, Ekf

# The filter's states, with their units. The landmarks follow.
_X = const(0)  # fine
_Y = const(1)  # fine
_HEADING = const(2)  # mdeg
_WAY_GAIN = const(3)  # 2**-16
_TURN_GAIN = const(4)  # 2**-16
_VEER = const(5)  # mdeg for each metre forward

_MOST_VARIANCE = const(1 << 28)
_GAIN_ONE = const(65536)
_MDEG_PER_RADIAN = const(57296)
_UM_PER_M = const(1_000_000)


class Drift:
    """Standard deviations of the odometry's errors."""

    def __init__(self) -> None:
        # Random: these grow with the root of the motion.
        self.way_mm = 20  # each way, after a metre
        self.veer_mdeg = 1000  # after a metre
        self.turn_mdeg = 2000  # after a radian
        self.pivot_mm = 5  # each way, after a radian
        # Lasting, and so learned.
        self.way_gain_permille = 30
        self.turn_gain_permille = 50
        self.veer_mdeg_m = 1000


class Odometer:
    """A length in the filter is 2**-`fine_bits` mm, and no deviation may pass 2**14 of those."""

    first_landmark = _VEER + 1

    def __init__(self, drift: Drift, most_landmarks: int, fine_bits: int = 4) -> None:
        self.fine_bits = fine_bits
        self._drift = drift
        self.ekf = ekf = Ekf(self.first_landmark + 2 * most_landmarks)
        gains = (
            drift.way_gain_permille * _GAIN_ONE // 1000,
            drift.turn_gain_permille * _GAIN_ONE // 1000,
        )
        for deviation in (1, 1, 1, gains[0], gains[1], drift.veer_mdeg_m):
            ekf.append(0, deviation)
        self.refresh()

    def refresh(self) -> None:
        """Copy the pose out of the filter, after that has changed."""
        state, half = self.ekf.state, 1 << self.fine_bits >> 1
        self.x_mm = state[_X] + half >> self.fine_bits
        self.y_mm = state[_Y] + half >> self.fine_bits
        self.heading_mdeg = state[_HEADING]

    def move(self, forward_um: int, left_um: int, turn_mdeg: int) -> None:
        """The predict step. The shift is along the heading half-way through the turn."""
        ekf, drift, bits = self.ekf, self._drift, self.fine_bits
        state, columns, jacobian = ekf.state, ekf.columns, ekf.jacobian
        turned = turn_mdeg + _divide(turn_mdeg * state[_TURN_GAIN], _GAIN_ONE)
        turned += _divide(forward_um * state[_VEER], _UM_PER_M)
        c, s = cos(state[_HEADING] + turned // 2), sin(state[_HEADING] + turned // 2)
        gain = _GAIN_ONE + state[_WAY_GAIN] << bits
        dx = _divide((forward_um * c - left_um * s) * gain, 1000 * _GAIN_ONE * ONE)
        dy = _divide((forward_um * s + left_um * c) * gain, 1000 * _GAIN_ONE * ONE)
        way_um = max(abs(forward_um), abs(left_um), (abs(forward_um) + abs(left_um)) * 3 // 4)
        turn_variance = drift.veer_mdeg**2 * way_um // _UM_PER_M
        turn_variance += drift.turn_mdeg**2 * abs(turn_mdeg) // _MDEG_PER_RADIAN
        way_variance = (drift.way_mm << bits) ** 2 * way_um // _UM_PER_M
        way_variance += (drift.pivot_mm << bits) ** 2 * abs(turn_mdeg) // _MDEG_PER_RADIAN

        self._turn_half(forward_um, turn_mdeg, turn_variance)
        for axis, along, across in ((_X, dx, -dy), (_Y, dy, dx)):
            columns[0], jacobian[0] = _HEADING, _divide(across * JACOBIAN_ONE, _MDEG_PER_RADIAN)
            columns[1], jacobian[1] = _WAY_GAIN, _divide(along * JACOBIAN_ONE << bits, gain)
            self._grow(axis, 2, way_variance)
            state[axis] += along
        self._turn_half(forward_um, turn_mdeg, turn_variance)
        state[_HEADING] += turned
        self.refresh()

    def doubt(self, deviation_mm: int, deviation_mdeg: int) -> None:
        """Allow that the robot has been moved by about this much."""
        self._grow(_X, 0, (deviation_mm << self.fine_bits) ** 2)
        self._grow(_Y, 0, (deviation_mm << self.fine_bits) ** 2)
        self._grow(_HEADING, 0, deviation_mdeg**2)

    def _turn_half(self, forward_um: int, turn_mdeg: int, variance: int) -> None:
        ekf = self.ekf
        ekf.columns[0], ekf.jacobian[0] = (
            _TURN_GAIN,
            _divide(turn_mdeg * JACOBIAN_ONE, 2 * _GAIN_ONE),
        )
        ekf.columns[1], ekf.jacobian[1] = _VEER, _divide(forward_um * JACOBIAN_ONE // 2, _UM_PER_M)
        self._grow(_HEADING, 2, variance + 1 >> 1)

    def _grow(self, index: int, columns: int, variance: int) -> None:
        """A robot that is long without a landmark stays as unsure as the filter can hold."""
        ekf = self.ekf
        if ekf.state_variance(index) < _MOST_VARIANCE:
            ekf.predict_covariance(index, columns)
            ekf.add_noise(index, min(variance, _MOST_VARIANCE))


def _divide(value: int, by: int) -> int:
    """To the nearest, so that many small steps have no bias."""
    return (2 * value + by) // (2 * by)
