"""Where a Mecanum robot is, and how its own wheels and sensors err. One EKF estimates both.

With no encoders, its motion model takes the speeds that the wheels were asked for through
each motor's lag, gain and dead band, and takes the heading from the gyro.
"""

from array import array

from control.chassis import Chassis
from control.fixed import ONE, QUARTER_TURN_MDEG, clamp, cos, isqrt, sin
from control.signals import LATE_MS, Senses
from filters.native import PAD, const, micropython, ptr32
from nav.estimate.ekf import JACOBIAN_ONE, Ekf

START_MM = const(16384)  # both coordinates of the start, so that none on the map is negative

# Units. Each is fine enough to round to, and keeps a standard deviation under 2**14.
FINE = const(64)  # the filter's lengths to a millimetre
FINE_BITS = const(6)
GAIN_BITS = const(16)  # a gain is the share by which something is more than nominal
DELAY_BITS = const(7)  # of fraction, in ms
_DEAD_BAND_BITS = const(8)  # of fraction, in mm/s
_SCALE_BITS = const(20)  # the gyro's gain
_BIAS_ONE = const(64)  # 1 mdeg/s
_SPEED_BITS = const(4)  # of fraction, in mm/s; of the wheel model's speeds
_SHARE_BITS = const(12)  # of fraction, in the wheel model's shares
_JACOBIAN_BITS = const(12)
_TRIG_BITS = const(14)
_GAIN_UNIT_PPB = const(15259)  # 2**-16
_SCALE_UNIT_PPB = const(954)  # 2**-20
_SPEED_MS_A_FINE = const(250)  # a wheel model's speed times ms, over this, is a fine length
_BIAS_MS_A_MDEG = const(1000 * _BIAS_ONE)
_FINE_A_MDEG_MM = const(293)  # over FINE: the Jacobian of an arc by its angle, on 1 mm of lever

# The filter's states. Those of the rangers and then the landmarks follow.
X = const(0)  # fine
Y = const(1)  # fine
HEADING = const(2)  # mdeg
_WHEEL_GAIN = const(3)  # four of them
_DEAD_BAND = const(7)  # four of them: the extra speed at a crawl
_STRAFE_GAIN = const(11)
_LAG = const(12)  # the motors' time constant
_TRACTION = const(13)  # the floor's gain, which changes at the edge of a rug
_TURN_GAIN = const(14)
_GYRO_SCALE = const(15)
_GYRO_BIAS = const(16)
TURRET_DELAY = const(17)
RANGER_DELAY = const(18)
CLONE = const(19)  # a past X and Y; see nav/estimate/cloned_pose.py
RANGERS = const(21)  # for each, its gain and then its aim in mdeg

# The priors: the standard deviation of each error before any is learned. They allow for wear.
_START_HEADING_SD_MDEG = const(50)
_WHEEL_GAIN_SD_PPM = const(45_780)  # a wheel runs 4.6 % fast or slow
_DEAD_BAND_SD_UM_S = const(19_532)  # and 2 cm/s fast or slow at a crawl
_STRAFE_GAIN_SD_PPM = const(64_090)  # the rollers lose 6.4 % more or less of a strafe
_TURN_GAIN_SD_PPM = const(61_040)  # and 6.1 % of a turn
_TRACTION_SD_PPM = const(30_000)
_LAG_SD_US = const(19_532)
_GYRO_SCALE_SD_PPM = const(4_293)  # 1.5° in a full turn
_GYRO_BIAS_SD_UDEG_S = const(39_063)  # 2.3° a minute
_RESTED_BIAS_SD_UDEG_S = const(10_938)  # once the firmware has measured the bias anew
_STALE_BIAS_SD_UDEG_S = const(50_000)  # and when it is worth a rest to do so
_TURRET_DELAY_SD_US = const(10_157)
_RANGER_DELAY_SD_US = const(7_813)
_RANGER_GAIN_SD_PPM = const(16_790)  # 17 mm in a metre
_RANGER_AIM_SD_MDEG = const(1300)
_COMMAND_DELAY_MS = const(10)  # half a tick, which the lag's first estimate takes in
_LEAST_LAG_MS = const(30)
_MOST_LAG_MS = const(300)

# The process noise. It is added once a window, which saves most of the work.
_WINDOW_MS = const(220)
_SLIP_A_MS = const(24)  # fine² at any speed
_SLIP_SPEED_SQUARED = const(600)  # (mm/s)² of rim speed that add 1 fine² a ms
_SLIP_A_CHANGE = const(2)  # fine² for each (mm/s)² of change in speed: motors lag unequally
_TURN_SLIP_A_CHANGE = const(3)  # the same, of the rim speed that goes into turning
_SLIP_WEAR_BITS = const(2)  # each `wear_mm` adds a quarter
_WHEEL_GAIN_WALK = const(300)  # variances a window, in the states' own units
_DEAD_BAND_WALK = const(1000)
_GYRO_BIAS_WALK_A_MS = const(150)
_HEADING_WALK_A_MS = const(4)  # mdeg²
_HEADING_WALK_TURN_BITS = const(4)  # and 1 mdeg² for each 16 mdeg turned
_SHOVE_MDEG_A_MM = const(20)  # what moves the robot turns it too
_MOST_HEADING_SD_MDEG = const(4000)  # it grows no further, or it would overflow
_MOST_SD_MM = const(155)  # nor does the position's
_MOST_VARIANCE = const((_MOST_SD_MM << FINE_BITS) ** 2)
_CAP_VARIANCES = const(4)  # an innovation this much vaguer takes a quarter off a variance

# Traction, as a gain. It walks by about the span that it has shown, in each metre driven.
_LEAST_TRACTION_SPAN = const(3300)  # 5 %
_MOST_TRACTION_SPAN = const(10000)  # 15 %
_TRACTION_MM = const(1000)
_STRAFE_TRACTION = const(2)  # rollers lose twice as much to a soft floor as a straight run does
_RUNNING_MM_S = const(150)  # any slower, dead bands and stiction would pass for a rug
_CONE_LOSS = const(1000)  # 1.5 %
_ECHO_SPEED_SD = const(3300)  # 5 %
_SURPRISE = const(3)  # variances

_MOST_TICK_MS = const(100)
_MOST_TICK_MDEG = const(30000)
_RESTED_MS = const(1800)  # at rest this long, the firmware has measured the gyro's bias anew
_TURN_GATE_SD = const(3)
_TURN_NUMERATOR = const(67)  # 67 / 60 is FINE * 1000 * the radians in a mdeg
_TURN_DENOMINATOR = const(60)

# Wear is a sum of squares of the errors learned, each counted in these steps of its state's unit.
_WHEEL_GAIN_STEP = const(230)  # 0.35 %
_DEAD_BAND_STEP = const(380)  # 1.5 mm/s
_RANGER_GAIN_STEP = const(76)  # 0.12 %
_RANGER_AIM_STEP = const(64)  # mdeg
_SCORE_A_MM = const(400)
_NEW_ROBOT_MM = const(5)  # what a new robot scores, and the gaps allow for already
_UNLEARNED_WEAR_MM = const(2)
_MOST_WEAR_MM = const(6)
_UNLEARNED_VARIANCE = const(3600**2)  # of a dead band: 14 mm/s

# The wheel model. Each row has a word for each wheel: front left, front right, rear left and right.
_WHEELS = const(4)
_RIM = const(0)  # the speed asked for, after the motor's lag
_CRAWL = const(4)  # the share of the dead band that matters at that speed, signed
_ROLLED = const(8)  # the two above, summed over the window's milliseconds
_CRAWLED = const(12)
_SPEED = const(16)  # the best estimate of the true rim speed
_BODY_MM_S = const(20)  # then two words: the body's speed along X and along Y
_MODEL_WORDS = const(22)
_SHARE_ONE = const(1 << _SHARE_BITS)
_CRAWL_FADE = const(12)  # of that share, for each mm/s: none is left at 340 mm/s
_STOPPED_RIM = const(10)  # a wheel that coasts below both of these has stopped
_STOPPED_CRAWL = const(50)
_STICKING_RIM = const(5 << _SPEED_BITS)  # a wheel that is slower may stick,
_BREAKAWAY_MM_S = const(95)  # so it is asked for this much, for a tick
_LEAST_MM_S = const(4)  # a wheel is never asked for less

# The columns of a motion's Jacobian: the states from _WHEEL_GAIN to _TRACTION, and one more.
_DEAD_BAND_COLUMN = const(_DEAD_BAND - _WHEEL_GAIN)
_STRAFE_COLUMN = const(_STRAFE_GAIN - _WHEEL_GAIN)
_LAG_COLUMN = const(_LAG - _WHEEL_GAIN)
_TRACTION_COLUMN = const(_TRACTION - _WHEEL_GAIN)
_LAST_COLUMN = const(_TRACTION_COLUMN + 1)
_LAG_JACOBIAN = const(-2)  # for each mm/s gained: a longer lag has gone less far
_SCALE_SHIFT = const(_SCALE_BITS - _JACOBIAN_BITS)
_BIAS_ROUNDING_MS = const(8)  # half of what one step of the bias's Jacobian stands for
_GAIN_SHIFT = const(_TRIG_BITS + 2 + GAIN_BITS - _JACOBIAN_BITS)  # the 2 takes the wheels' mean
_DEAD_BAND_SHIFT = const(
    _TRIG_BITS + 2 + _SHARE_BITS + _DEAD_BAND_BITS - FINE_BITS - _JACOBIAN_BITS
)


def arc_jacobian(lever_mm: int) -> int:
    """How far a point on this lever moves (fine) for each mdeg that the lever turns."""
    return lever_mm * _FINE_A_MDEG_MM >> FINE_BITS


class Pose:
    def __init__(self, chassis: Chassis, landmark_states: int) -> None:
        self._chassis = chassis
        self.first_landmark = RANGERS + 2 * len(chassis.rangers)
        self.ekf = Ekf(self.first_landmark + landmark_states)
        self._state = self.ekf.state
        self._wheels = array("i", range(_MODEL_WORDS))
        self.reset()

    def reset(self) -> None:
        ekf = self.ekf
        ekf.size = 0
        ekf.append(START_MM * FINE, FINE)
        ekf.append(START_MM * FINE, FINE)
        ekf.append(0, _START_HEADING_SD_MDEG)
        ekf.size = self.first_landmark
        self.unlearn()
        for word in range(_MODEL_WORDS):
            self._wheels[word] = 0
        self.x_speed = self.y_speed = self.turn_mdps = self.rim_mm_s = 0  # speeds in mm/s
        self.lag_ms = self._chassis.lag_ms
        self.wear_mm = 0  # to add to every gap
        self.strayed = 0  # the systematic drift that the wheels' unknown errors allow; fine
        self.spin = 0  # the rim speed that goes into turning, in the wheel model's unit
        self._gyro_mdeg: int | None = None
        self._scale_carry = self._bias_carry = self._rest_ms = 0
        self._open_window()
        self.refresh()

    def unlearn(self) -> None:
        """Go back to the priors: every part is nominal, give or take its standard deviation."""
        ekf = self.ekf
        for wheel in range(_WHEELS):
            ekf.restart(_WHEEL_GAIN + wheel, 0, _WHEEL_GAIN_SD_PPM * 1000 // _GAIN_UNIT_PPB)
            ekf.restart(_DEAD_BAND + wheel, 0, (_DEAD_BAND_SD_UM_S << _DEAD_BAND_BITS) // 1000)
        ekf.restart(_STRAFE_GAIN, 0, _STRAFE_GAIN_SD_PPM * 1000 // _GAIN_UNIT_PPB)
        lag_ms = self._chassis.lag_ms + _COMMAND_DELAY_MS
        ekf.restart(_LAG, lag_ms << DELAY_BITS, (_LAG_SD_US << DELAY_BITS) // 1000)
        ekf.restart(_TRACTION, 0, _TRACTION_SD_PPM * 1000 // _GAIN_UNIT_PPB)
        self.forget_floors()
        ekf.restart(_TURN_GAIN, 0, _TURN_GAIN_SD_PPM * 1000 // _GAIN_UNIT_PPB)
        ekf.restart(_GYRO_SCALE, 0, _GYRO_SCALE_SD_PPM * 1000 // _SCALE_UNIT_PPB)
        ekf.restart(_GYRO_BIAS, 0, _GYRO_BIAS_SD_UDEG_S * _BIAS_ONE // 1000)
        ekf.restart(TURRET_DELAY, 0, (_TURRET_DELAY_SD_US << DELAY_BITS) // 1000)
        ekf.restart(RANGER_DELAY, 0, (_RANGER_DELAY_SD_US << DELAY_BITS) // 1000)
        ekf.restart(CLONE, 0, 0)
        ekf.restart(CLONE + 1, 0, 0)
        for gain in range(RANGERS, RANGERS + 2 * len(self._chassis.rangers), 2):
            ekf.restart(gain, 0, _RANGER_GAIN_SD_PPM * 1000 // _GAIN_UNIT_PPB)
            ekf.restart(gain + 1, 0, _RANGER_AIM_SD_MDEG)

    def slide(self, x_mm: int, y_mm: int) -> None:
        """Move the pose, and take it as known: what is learned later will not move it back."""
        ekf = self.ekf
        ekf.restart(X, ekf.state[X] + x_mm * FINE, FINE)
        ekf.restart(Y, ekf.state[Y] + y_mm * FINE, FINE)
        self.refresh()

    def put_back(self, x_mm: int, y_mm: int, deviation_mm: int) -> None:
        """The wheels have run on, and the body has stayed about here."""
        for axis, mm in ((X, x_mm), (Y, y_mm)):
            self.ekf.state[axis] = mm * FINE
            self.ekf.add_noise(axis, (deviation_mm * FINE) ** 2)
        for word in range(_MODEL_WORDS):  # nor will it coast
            self._wheels[word] = 0
        self.x_speed = self.y_speed = 0
        self.refresh()

    def refresh(self) -> None:
        """Copy the pose out of the filter, after that has changed."""
        state = self._state
        self.x_mm = state[X] + FINE // 2 >> FINE_BITS
        self.y_mm = state[Y] + FINE // 2 >> FINE_BITS
        self.heading_mdeg = heading = state[HEADING]
        self.cos = sin(heading + QUARTER_TURN_MDEG)
        self.sin = sin(heading)

    def predict(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        """The prediction step for one tick, in which the wheels were asked for these speeds."""
        state, wheels = self._state, self._wheels
        dt_ms = senses.dt_ms if senses.dt_ms < _MOST_TICK_MS else _MOST_TICK_MS

        # The heading. Its corrections are under 1 mdeg a tick, so the remainders are carried.
        turned = 0 if self._gyro_mdeg is None else senses.heading_mdeg - self._gyro_mdeg
        turned = clamp(turned, -_MOST_TICK_MDEG, _MOST_TICK_MDEG)
        self._gyro_mdeg = senses.heading_mdeg
        self.turn_mdps = senses.turn_mdps
        scale = self._scale_carry + turned * state[_GYRO_SCALE]
        bias = self._bias_carry + dt_ms * state[_GYRO_BIAS]
        self._scale_carry, self._bias_carry = scale & (1 << _SCALE_BITS) - 1, bias % _BIAS_MS_A_MDEG
        state[HEADING] += turned + (scale >> _SCALE_BITS) + bias // _BIAS_MS_A_MDEG

        self.rim_mm_s = _step_wheels(wheels, state, wheel_mm_s, dt_ms, self.lag_ms)
        self._rest_ms = 0 if self.rim_mm_s else self._rest_ms + dt_ms
        if _RESTED_MS <= self._rest_ms < _RESTED_MS + dt_ms:
            self.ekf.restart(_GYRO_BIAS, 0, _RESTED_BIAS_SD_UDEG_S * _BIAS_ONE // 1000)

        # The position, by the midpoint rule.
        midway = state[HEADING] - (turned >> 1)
        c, s = sin(midway + QUARTER_TURN_MDEG), sin(midway)
        self.spin = spin = _step_body(wheels, state, c, s, self._chassis.strafe_permille, dt_ms)
        self._window_spun += spin * dt_ms
        self.x_speed, self.y_speed = wheels[_BODY_MM_S + X], wheels[_BODY_MM_S + Y]

        self._window_ms += dt_ms
        self._window_mdeg += turned
        # A tick that is late leaves this to the next.
        if self._window_ms >= _WINDOW_MS + (dt_ms if dt_ms > LATE_MS else 0):
            self._grow_covariance()
        self.refresh()

    def trim(self, wheel_mm_s: "list[int]", top_mm_s: int) -> None:
        """Turn the speeds wanted into those to ask for, given what is known of each wheel."""
        _invert_wheels(wheel_mm_s, self._state, self._wheels, top_mm_s)

    def doubt(self, deviation_mm: int) -> None:
        """Add the process noise of a shove with this standard deviation."""
        self.ekf.add_noise(X, (deviation_mm * FINE) ** 2)
        self.ekf.add_noise(Y, (deviation_mm * FINE) ** 2)
        self.ekf.add_noise(HEADING, (deviation_mm * _SHOVE_MDEG_A_MM) ** 2)

    def cap_doubt(self) -> None:
        """Keep the position's variance within 32 bits, far from the start.

        A made-up measurement with no innovation shrinks it, and that of the landmarks near the
        robot with it. Their variance relative to the robot stays as it was.
        """
        ekf = self.ekf
        for axis in range(2):
            variance = ekf.state_variance(X + axis)
            if variance > _MOST_VARIANCE:
                ekf.columns[0], ekf.jacobian[0] = X + axis, JACOBIAN_ONE
                ekf.correct(1, 0, _CAP_VARIANCES * variance)

    def correct_speed(self, closed_mm: int, driven_mm: int) -> None:
        """An echo has come `closed_mm` nearer, while the wheels drove `driven_mm` toward it."""
        if self.rim_mm_s < _RUNNING_MM_S:
            return
        ekf = self.ekf
        excess = (closed_mm - driven_mm << GAIN_BITS) // driven_mm
        if excess < 0:  # an echo from the edge of the cone closes that much more slowly
            excess = min(0, excess + _CONE_LOSS)
        for wheel in range(_WHEELS):
            ekf.columns[wheel], ekf.jacobian[wheel] = _WHEEL_GAIN + wheel, JACOBIAN_ONE // _WHEELS
        ekf.columns[_WHEELS], ekf.jacobian[_WHEELS] = _TRACTION, JACOBIAN_ONE
        variance = ekf.variance(_WHEELS + 1) + _ECHO_SPEED_SD * _ECHO_SPEED_SD
        if excess * excess > _SURPRISE * variance:  # the floor has changed
            ekf.add_noise(_TRACTION, _ECHO_SPEED_SD * _ECHO_SPEED_SD)
            variance += _ECHO_SPEED_SD * _ECHO_SPEED_SD
        ekf.correct(_WHEELS + 1, clamp(excess, -_MOST_TRACTION_SPAN, _MOST_TRACTION_SPAN), variance)
        self.refresh()

    def forget_floors(self) -> None:
        """Take the floor to have been always as it seems now."""
        self._least_traction = self._most_traction = self.ekf.state[_TRACTION]

    def is_gyro_stale(self) -> bool:
        """Is its bias so little known that a rest, to measure it, is worth the time?"""
        return (
            self.ekf.state_variance(_GYRO_BIAS) > (_STALE_BIAS_SD_UDEG_S * _BIAS_ONE // 1000) ** 2
        )

    def weigh_wear(self) -> None:
        """Set `wear_mm`. A robot whose parts are far off their nominal values slips more too."""
        state, score = self.ekf.state, 0
        for wheel in range(_WHEELS):
            score += (state[_WHEEL_GAIN + wheel] // _WHEEL_GAIN_STEP) ** 2
            score += (state[_DEAD_BAND + wheel] // _DEAD_BAND_STEP) ** 2
        for gain in range(RANGERS, self.first_landmark, 2):
            score += (state[gain] // _RANGER_GAIN_STEP) ** 2
            score += (state[gain + 1] // _RANGER_AIM_STEP) ** 2
        unlearned = self.ekf.state_variance(_DEAD_BAND) > _UNLEARNED_VARIANCE
        self.wear_mm = clamp(
            score // _SCORE_A_MM - _NEW_ROBOT_MM, _UNLEARNED_WEAR_MM * unlearned, _MOST_WEAR_MM
        )

    def _open_window(self) -> None:
        self._window_ms = self._window_mdeg = self._window_spun = 0
        self._spin_before = self.spin
        self._x_speed_before, self._y_speed_before = self.x_speed, self.y_speed
        for word in range(_ROLLED, _SPEED):
            self._wheels[word] = 0

    def _grow_covariance(self) -> None:
        """The covariance's prediction step, for the whole window."""
        ekf, window_ms = self.ekf, self._window_ms
        columns, jacobian = ekf.columns, ekf.jacobian
        x_change = self.x_speed - self._x_speed_before
        y_change = self.y_speed - self._y_speed_before
        if self.rim_mm_s or x_change or y_change:
            heading = ekf.state[HEADING] - (self._window_mdeg >> 1)
            c, s = cos(heading), sin(heading)
            strafe = self._chassis.strafe_permille
            slip = (self.rim_mm_s**2 // _SLIP_SPEED_SQUARED + _SLIP_A_MS) * window_ms
            slip += (x_change * x_change + y_change * y_change) * _SLIP_A_CHANGE
            slip += slip * self.wear_mm >> _SLIP_WEAR_BITS
            systematic = 0
            for axis in (X, Y):
                _wheel_jacobian(self._wheels, jacobian, c, -s * strafe // 1000, 0)
                for column in range(_LAST_COLUMN):
                    columns[column] = _WHEEL_GAIN + column
                jacobian[_LAG_COLUMN] = _LAG_JACOBIAN * (y_change if axis else x_change)
                columns[_LAST_COLUMN] = HEADING
                across = self.x_speed if axis else -self.y_speed
                jacobian[_LAST_COLUMN] = arc_jacobian(across * window_ms // 1000)
                systematic += ekf.variance(_LAST_COLUMN)
                ekf.predict_covariance(axis, _LAST_COLUMN + 1)
                ekf.add_noise(axis, slip)
                c, s = s, -c
            self.strayed += isqrt(systematic)
            self._correct_by_gyro(slip)
            self._loosen_traction(self.rim_mm_s * window_ms // 1000)
            for wheel in range(_WHEELS):
                ekf.add_noise(_WHEEL_GAIN + wheel, _WHEEL_GAIN_WALK)
                ekf.add_noise(_DEAD_BAND + wheel, _DEAD_BAND_WALK)
        columns[0], columns[1] = _GYRO_SCALE, _GYRO_BIAS
        jacobian[0] = self._window_mdeg + (1 << _SCALE_SHIFT - 1) >> _SCALE_SHIFT
        jacobian[1] = (window_ms + _BIAS_ROUNDING_MS) * (JACOBIAN_ONE // _BIAS_ONE) // 1000
        if ekf.state_variance(HEADING) < _MOST_HEADING_SD_MDEG**2:
            ekf.predict_covariance(HEADING, 2)
            turning = abs(self._window_mdeg) >> _HEADING_WALK_TURN_BITS
            ekf.add_noise(HEADING, _HEADING_WALK_A_MS * window_ms + turning)
            if self._rest_ms < _RESTED_MS:
                ekf.add_noise(_GYRO_BIAS, _GYRO_BIAS_WALK_A_MS * window_ms)
        self.cap_doubt()
        self.lag_ms = clamp(ekf.state[_LAG] >> DELAY_BITS, _LEAST_LAG_MS, _MOST_LAG_MS)
        self._open_window()

    def _loosen_traction(self, driven_mm: int) -> None:
        """A floor that has changed by so much already may do so again at any moment."""
        traction, variance = self.ekf.state[_TRACTION], self.ekf.state_variance(_TRACTION)
        doubt = isqrt(variance) * 3 // 2  # only what is sure counts
        self._least_traction = min(self._least_traction, traction + doubt)
        self._most_traction = max(self._most_traction, traction - doubt)
        span = clamp(
            2 * (self._most_traction - self._least_traction),
            _LEAST_TRACTION_SPAN,
            _MOST_TRACTION_SPAN,
        )
        if variance < span * span >> 1:
            self.ekf.add_noise(_TRACTION, span * span // _TRACTION_MM * driven_mm)

    def _correct_by_gyro(self, slip: int) -> None:
        """The gyro tells how far the wheels really turned the body, and so how each one errs.

        The measurement is the length of rim that the window's turn took; fine.
        """
        ekf, chassis = self.ekf, self._chassis
        columns, jacobian = ekf.columns, ekf.jacobian
        spun = self._window_spun // _SPEED_MS_A_FINE
        change = self.spin - self._spin_before >> _SPEED_BITS
        _wheel_jacobian(self._wheels, jacobian, 0, 0, ONE)
        jacobian[_LAG_COLUMN] = _LAG_JACOBIAN * change
        columns[_LAST_COLUMN] = _TURN_GAIN
        jacobian[_LAST_COLUMN] = spun >> GAIN_BITS - _JACOBIAN_BITS
        arc = self._window_mdeg * chassis.lever_mm // _TURN_DENOMINATOR * _TURN_NUMERATOR
        innovation = arc // chassis.turn_permille
        innovation -= spun + (spun * (ekf.state[_TURN_GAIN] + ekf.state[_TRACTION]) >> GAIN_BITS)
        variance = ekf.variance(_LAST_COLUMN + 1) + slip + _TURN_SLIP_A_CHANGE * change * change
        if abs(innovation) < _TURN_GATE_SD * isqrt(variance):
            ekf.correct(_LAST_COLUMN + 1, innovation, variance)


@micropython.viper
def _step_body(wheels: ptr32, state: ptr32, c: int, s: int, strafe_permille: int, ms: int) -> int:
    """Mecanum forward kinematics: each speed of the body is a signed mean of the four wheels'.

    Moves the state's position for `ms`, on the heading whose cosine and sine are given. Returns
    the rim speed that goes into turning.
    """
    pad = int(PAD)
    front_left, front_right = wheels[_SPEED] << pad >> pad, wheels[_SPEED + 1] << pad >> pad
    rear_left, rear_right = wheels[_SPEED + 2] << pad >> pad, wheels[_SPEED + 3] << pad >> pad
    traction = state[_TRACTION] << pad >> pad
    forward = front_left + front_right + rear_left + rear_right >> 2
    left = (front_right + rear_left - front_left - rear_right) * strafe_permille // (_WHEELS * 1000)
    forward += forward * traction >> GAIN_BITS
    left += left * ((state[_STRAFE_GAIN] << pad >> pad) + _STRAFE_TRACTION * traction) >> GAIN_BITS
    for axis in range(2):
        speed = forward * c - left * s >> _TRIG_BITS
        state[X + axis] += (speed * ms + _SPEED_MS_A_FINE // 2) // _SPEED_MS_A_FINE
        wheels[_BODY_MM_S + axis] = speed + (1 << _SPEED_BITS - 1) >> _SPEED_BITS
        c, s = s, 0 - c
    return int(front_right + rear_right - front_left - rear_left >> 2)


@micropython.viper
def _step_wheels(wheels: ptr32, state: ptr32, asked, dt_ms: int, lag_ms: int) -> int:  # type: ignore[no-untyped-def]
    """Step the wheel model towards the list of speeds `asked`, through a first-order lag.

    `state` is the filter's. Returns the mean size of the rim speeds, in mm/s.
    """
    pad = int(PAD)
    share = (dt_ms << _SHARE_BITS + 1) // (2 * lag_ms + dt_ms)  # about 1 - exp(-dt / lag)
    total = 0
    for i in range(_WHEELS):
        wanted = int(asked[i])
        kink = (
            _SHARE_ONE - _CRAWL_FADE * wanted
            if wanted > 0
            else -_SHARE_ONE - _CRAWL_FADE * wanted
            if wanted < 0
            else 0
        )
        rim = wheels[_RIM + i] << pad >> pad
        crawl = wheels[_CRAWL + i] << pad >> pad
        rim += ((wanted << _SPEED_BITS) - rim) * share + _SHARE_ONE // 2 >> _SHARE_BITS
        crawl += (kink - crawl) * share + _SHARE_ONE // 2 >> _SHARE_BITS
        if (
            wanted == 0
            and rim * rim < _STOPPED_RIM * _STOPPED_RIM
            and crawl * crawl < _STOPPED_CRAWL * _STOPPED_CRAWL
        ):
            rim = 0
            crawl = 0
        wheels[_RIM + i] = rim
        wheels[_CRAWL + i] = crawl
        wheels[_ROLLED + i] += rim * dt_ms
        wheels[_CRAWLED + i] += crawl * dt_ms
        extra = rim * (state[_WHEEL_GAIN + i] << pad >> pad)
        extra += crawl * (state[_DEAD_BAND + i] << pad >> pad)
        wheels[_SPEED + i] = rim + (extra + (1 << GAIN_BITS - 1) >> GAIN_BITS)
        total += rim if rim > 0 else 0 - rim
    return total >> _SPEED_BITS + 2


@micropython.viper
def _wheel_jacobian(wheels: ptr32, jacobian: ptr32, forward: int, left: int, turn: int) -> object:
    """The Jacobian of the window's motion along an axis, by the wheels' errors and the strafe's.

    `forward`, `left` and `turn` are the axis's shares of the body's three motions, as cosines.
    """
    pad = int(PAD)
    strafed = 0
    moved = 0
    for i in range(_WHEELS):
        side = left if i == 1 or i == 2 else 0 - left
        share = forward + side + (turn if i & 1 else 0 - turn)
        rolled = (wheels[_ROLLED + i] << pad >> pad) // _SPEED_MS_A_FINE
        jacobian[i] = rolled * share + (1 << _GAIN_SHIFT - 1) >> _GAIN_SHIFT
        crawled = (wheels[_CRAWLED + i] << pad >> pad) // 1000
        jacobian[_DEAD_BAND_COLUMN + i] = crawled * share >> _DEAD_BAND_SHIFT
        strafed += rolled * side
        moved += rolled * (share + (_STRAFE_TRACTION - 1) * side)
    jacobian[_STRAFE_COLUMN] = strafed + (1 << _GAIN_SHIFT - 1) >> _GAIN_SHIFT
    jacobian[_TRACTION_COLUMN] = moved + (1 << _GAIN_SHIFT - 1) >> _GAIN_SHIFT


@micropython.viper
def _invert_wheels(speeds, state: ptr32, wheels: ptr32, top_mm_s: int) -> object:  # type: ignore[no-untyped-def]
    """Take each wheel's gain and dead band out of the list `speeds`, which is in mm/s.

    If one then passes `top_mm_s`, all are scaled down alike, which keeps the direction.
    """
    pad = int(PAD)
    fastest = top_mm_s
    for i in range(_WHEELS):
        wanted = int(speeds[i])
        size = wanted if wanted > 0 else 0 - wanted
        if size < _LEAST_MM_S:
            size = 0
        else:
            extra = size * (state[_WHEEL_GAIN + i] << pad >> pad) >> GAIN_BITS
            crawl = _SHARE_ONE - _CRAWL_FADE * size
            extra += crawl * (state[_DEAD_BAND + i] << pad >> pad) >> _SHARE_BITS + _DEAD_BAND_BITS
            size = size - extra if size > extra else 0
        rim = wheels[_RIM + i] << pad >> pad
        if size and size < _BREAKAWAY_MM_S and rim * rim < _STICKING_RIM * _STICKING_RIM:
            size = _BREAKAWAY_MM_S
        if size > fastest:
            fastest = size
        speeds[i] = size if wanted > 0 else 0 - size
    if fastest > top_mm_s:
        for i in range(_WHEELS):
            speeds[i] = (int(speeds[i]) * 2 * top_mm_s // fastest + 1) >> 1
