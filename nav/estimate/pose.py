"""Where the robot is, and how its own wheels and sensors err. One filter learns both."""

from array import array

from control.chassis import Chassis
from control.fixed import clamp, cos, isqrt, sin
from control.signals import Senses
from filters.native import PAD, const, micropython, ptr32
from nav.estimate.ekf import SLOPE_ONE, Ekf

START_MM = const(16384)  # both coordinates of the start, so that none on the map is negative
FINE = const(64)  # the filter's lengths to a millimetre

# The filter's states, with their units. Those of the rangers and then the walls follow.
X = const(0)  # fine
Y = const(1)  # fine
HEADING = const(2)  # mdeg
_WHEEL_GAIN = const(3)  # four of them; 2**-16
_DEAD_BAND = const(7)  # four of them; extra speed at a crawl, 1/256 mm/s
_STRAFE_GAIN = const(11)  # 2**-16
_LAG = const(12)  # 1/128 ms
_TURN_GAIN = const(13)  # 2**-16
_GYRO_SCALE = const(14)  # 2**-20
_GYRO_BIAS = const(15)  # 1/64 mdeg/s
TURRET_DELAY = const(16)  # 1/128 ms
RANGER_DELAY = const(17)  # 1/128 ms
ANCHOR = const(18)  # a past X and Y; see nav/estimate/cloned_pose.py
RANGERS = const(20)  # for each, its gain (2**-16) and its aim (mdeg)

# The wheel model: four words of each.
_RIM = const(0)  # the speed asked for, after the motor's lag; 1/16 mm/s
_CRAWL = const(4)  # how much the dead band matters at that speed, signed; 2**-12
_ROLLED = const(8)  # the two above, summed over milliseconds
_CRAWLED = const(12)
_SPEED = const(16)  # the best guess of the true rim speed; 1/16 mm/s

_SPREAD_MS = const(220)  # uncertainty grows in steps this long, which saves most of the work
_RELEARNED_MS = const(1800)  # at rest this long, the firmware has measured the gyro's bias anew
_UNLEARNED_VARIANCE = const(3600**2)
_LOST_VARIANCE = const((220 * 64) ** 2)


def turn_slope(lever_mm: int) -> int:
    """The filter's slope for a point that an angle swings on this lever."""
    return lever_mm * 293 >> 6


class Pose:
    def __init__(self, chassis: Chassis, landmark_states: int) -> None:
        self._chassis = chassis
        self.first_landmark = RANGERS + 2 * len(chassis.rangers)
        self.ekf = Ekf(self.first_landmark + landmark_states)
        self._wheels = array("i", range(20))
        self.reset()

    def reset(self) -> None:
        ekf = self.ekf
        ekf.size = 0
        ekf.append(START_MM * FINE, FINE)
        ekf.append(START_MM * FINE, FINE)
        ekf.append(0, 50)
        ekf.size = self.first_landmark
        self.unlearn()
        for word in range(20):
            self._wheels[word] = 0
        self.x_speed = self.y_speed = self.turn_mdps = self.rim_mm_s = 0  # speeds in mm/s
        self.lag_ms = self._chassis.lag_ms
        self.lost = False
        self.wear_mm = 0  # to add to every gap
        self.strayed = 0  # how far the wheels' unknown errors may have carried it; fine
        self._spin = 0  # the rim speed that goes into turning; 1/16 mm/s
        self._gyro_mdeg: int | None = None
        self._scale_carry = self._bias_carry = self._rest_ms = 0
        self._open_window()
        self.refresh()

    def unlearn(self) -> None:
        """Take every part to be nominal. Each deviation allows for a worn robot."""
        wheels = (3000,) * 4 + (5000,) * 4 + (4200, 2500, 4000)
        sensors = (4500, 2500, 1300, 1000, 0, 0) + (1100, 900) * len(self._chassis.rangers)
        for at, deviation in enumerate(wheels + sensors):
            self.ekf.restart(_WHEEL_GAIN + at, 0, deviation)
        self.ekf.state[_LAG] = (self._chassis.lag_ms + 10) * 128

    def slide(self, x_mm: int, y_mm: int) -> None:
        """Move the pose, and take it as known: what is learned later will not move it back."""
        ekf = self.ekf
        ekf.restart(X, ekf.state[X] + x_mm * FINE, FINE)
        ekf.restart(Y, ekf.state[Y] + y_mm * FINE, FINE)
        self.refresh()

    def refresh(self) -> None:
        """Copy the pose out of the filter, after that has changed."""
        state = self.ekf.state
        self.x_mm = state[X] + 32 >> 6
        self.y_mm = state[Y] + 32 >> 6
        self.heading_mdeg = heading = state[HEADING]
        self.cos = sin(heading + 90000)
        self.sin = sin(heading)

    @micropython.native
    def predict(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        """Move on by one tick, in which the wheels were asked for these speeds."""
        state, wheels = self.ekf.state, self._wheels
        dt_ms = min(senses.dt_ms, 100)
        turned = 0 if self._gyro_mdeg is None else senses.heading_mdeg - self._gyro_mdeg
        turned = clamp(turned, -30000, 30000)
        self._gyro_mdeg = senses.heading_mdeg
        self.turn_mdps = senses.turn_mdps
        scale = self._scale_carry + turned * state[_GYRO_SCALE]
        bias = self._bias_carry + dt_ms * state[_GYRO_BIAS]
        self._scale_carry, self._bias_carry = scale & 0xFFFFF, bias % 64000
        state[HEADING] += turned + (scale >> 20) + bias // 64000

        self.rim_mm_s = _roll(wheels, state, wheel_mm_s, dt_ms, self.lag_ms)
        self._rest_ms = 0 if self.rim_mm_s else self._rest_ms + dt_ms
        if _RELEARNED_MS <= self._rest_ms < _RELEARNED_MS + dt_ms:
            self.ekf.restart(_GYRO_BIAS, 0, 700)
        rising = wheels[_SPEED + 1] + wheels[_SPEED + 2]
        falling = wheels[_SPEED] + wheels[_SPEED + 3]
        forward = rising + falling >> 2
        self._spin = (
            wheels[_SPEED + 1] + wheels[_SPEED + 3] - wheels[_SPEED] - wheels[_SPEED + 2] >> 2
        )
        self._window_spun += self._spin * dt_ms
        left = (rising - falling) * self._chassis.strafe_permille // 4000
        left += left * state[_STRAFE_GAIN] >> 16
        midway = state[HEADING] - (turned >> 1)
        c, s = sin(midway + 90000), sin(midway)
        x_speed = forward * c - left * s >> 14
        y_speed = forward * s + left * c >> 14
        state[X] += (x_speed * dt_ms + 125) // 250
        state[Y] += (y_speed * dt_ms + 125) // 250
        self.x_speed, self.y_speed = x_speed + 8 >> 4, y_speed + 8 >> 4

        self._window_ms += dt_ms
        self._window_mdeg += turned
        if self._window_ms >= _SPREAD_MS:
            self._spread()
        self.refresh()

    def trim(self, wheel_mm_s: "list[int]", top_mm_s: int) -> None:
        """Turn the speeds wanted into those to ask for, given what is known of each wheel."""
        _trim(wheel_mm_s, self.ekf.state, top_mm_s)

    def doubt(self, deviation_mm: int) -> None:
        """Allow that the robot has been moved by about this much."""
        self.ekf.add_noise(X, (deviation_mm * FINE) ** 2)
        self.ekf.add_noise(Y, (deviation_mm * FINE) ** 2)
        self.ekf.add_noise(HEADING, (deviation_mm * 20) ** 2)

    def cap_doubt(self) -> None:
        """Far from the start, the doubt would outgrow the filter. What is near still fits."""
        ekf = self.ekf
        for axis in range(2):
            variance = ekf.state_variance(X + axis)
            if variance > _LOST_VARIANCE >> 1:
                ekf.terms[0], ekf.slopes[0] = X + axis, SLOPE_ONE
                ekf.correct(1, 0, 4 * variance)

    def weigh_wear(self) -> None:
        """A robot whose parts are far off their nominal values slips more too."""
        state, score = self.ekf.state, 0
        for wheel in range(4):
            score += (state[_WHEEL_GAIN + wheel] // 230) ** 2 + (
                state[_DEAD_BAND + wheel] // 380
            ) ** 2
        for gain in range(RANGERS, self.first_landmark, 2):
            score += (state[gain] // 76) ** 2 + (state[gain + 1] // 58) ** 2
        unlearned = self.ekf.state_variance(_DEAD_BAND) > _UNLEARNED_VARIANCE
        self.wear_mm = clamp(score // 400 - 4, 2 * unlearned, 6)

    def _open_window(self) -> None:
        self._window_ms = self._window_mdeg = self._window_spun = 0
        self._spin_before = self._spin
        self._x_speed_before, self._y_speed_before = self.x_speed, self.y_speed
        for word in range(_ROLLED, _SPEED):
            self._wheels[word] = 0

    def _spread(self) -> None:
        """Add what the last few ticks have cost in certainty."""
        ekf, window_ms = self.ekf, self._window_ms
        terms, slopes = ekf.terms, ekf.slopes
        x_change = self.x_speed - self._x_speed_before
        y_change = self.y_speed - self._y_speed_before
        if (self.rim_mm_s or x_change or y_change) and not self.lost:
            heading = ekf.state[HEADING] - (self._window_mdeg >> 1)
            c, s = cos(heading), sin(heading)
            strafe = self._chassis.strafe_permille
            # Wheel slip, the dead band's kink, and motors that lag unequally.
            slip = (self.rim_mm_s**2 // 600 + 24) * window_ms
            slip += (x_change * x_change + y_change * y_change) * 2
            slip += slip * self.wear_mm >> 2
            steady = 0
            for axis in (X, Y):
                _wheel_slopes(self._wheels, slopes, c, -s * strafe // 1000, 0)
                for term in range(10):
                    terms[term] = _WHEEL_GAIN + term
                slopes[9] = -2 * (y_change if axis else x_change)
                terms[10] = HEADING
                across = self.x_speed if axis else -self.y_speed
                slopes[10] = turn_slope(across * window_ms // 1000)
                steady += ekf.variance(10)
                ekf.spread(axis, 11)
                ekf.add_noise(axis, slip)
                c, s = s, -c
            self.strayed += isqrt(steady)
            self._heed_turn(slip)
            for wheel in range(4):
                ekf.add_noise(_WHEEL_GAIN + wheel, 300)
                ekf.add_noise(_DEAD_BAND + wheel, 1000)
        terms[0], slopes[0] = _GYRO_SCALE, self._window_mdeg + 128 >> 8
        terms[1], slopes[1] = _GYRO_BIAS, (window_ms + 8) * 64 // 1000
        if ekf.state_variance(HEADING) < 4000**2:
            ekf.spread(HEADING, 2)
            ekf.add_noise(HEADING, 4 * window_ms + (abs(self._window_mdeg) >> 4))
            if self._rest_ms < _RELEARNED_MS:
                ekf.add_noise(_GYRO_BIAS, 150 * window_ms)
        self.lost = max(ekf.state_variance(X), ekf.state_variance(Y)) > _LOST_VARIANCE
        self.lag_ms = clamp(ekf.state[_LAG] >> 7, 30, 300)
        self._open_window()

    def _heed_turn(self, slip: int) -> None:
        """The gyro tells how far the wheels really turned the body, and so how each one errs."""
        ekf, chassis = self.ekf, self._chassis
        terms, slopes = ekf.terms, ekf.slopes
        spun, change = self._window_spun // 250, self._spin - self._spin_before >> 4
        _wheel_slopes(self._wheels, slopes, 0, 0, 16384)
        slopes[9] = -2 * change
        terms[10], slopes[10] = _TURN_GAIN, spun >> 4
        miss = self._window_mdeg * chassis.lever_mm // 60 * 67 // chassis.turn_permille
        miss -= spun + (spun * ekf.state[_TURN_GAIN] >> 16)
        variance = ekf.variance(11) + slip + 3 * change * change
        if abs(miss) < 3 * isqrt(variance):
            ekf.correct(11, miss, variance)


@micropython.viper
def _roll(wheels: ptr32, state: ptr32, asked, dt_ms: int, lag_ms: int) -> int:  # type: ignore[no-untyped-def]
    """Step the wheel model. Returns the mean size of the rim speeds, in mm/s."""
    pad = int(PAD)
    share = (dt_ms << 13) // (2 * lag_ms + dt_ms)
    total = 0
    for i in range(4):
        wanted = int(asked[i])
        kink = 4096 - 12 * wanted if wanted > 0 else -4096 - 12 * wanted if wanted < 0 else 0
        rim = wheels[_RIM + i] << pad >> pad
        crawl = wheels[_CRAWL + i] << pad >> pad
        rim += (wanted * 16 - rim) * share + 2048 >> 12
        crawl += (kink - crawl) * share + 2048 >> 12
        if wanted == 0 and rim * rim < 100 and crawl * crawl < 2500:
            rim = 0
            crawl = 0
        wheels[_RIM + i] = rim
        wheels[_CRAWL + i] = crawl
        wheels[_ROLLED + i] += rim * dt_ms
        wheels[_CRAWLED + i] += crawl * dt_ms
        extra = rim * (state[_WHEEL_GAIN + i] << pad >> pad)
        extra += crawl * (state[_DEAD_BAND + i] << pad >> pad)
        wheels[_SPEED + i] = rim + (extra + 32768 >> 16)
        total += rim if rim > 0 else 0 - rim
    return total >> 6


@micropython.viper
def _wheel_slopes(wheels: ptr32, slopes: ptr32, forward: int, left: int, turn: int) -> object:
    """How the wheels' errors moved the robot along an axis that has these shares of each way."""
    pad = int(PAD)
    strafed = 0
    for i in range(4):
        side = left if i == 1 or i == 2 else 0 - left
        share = forward + side + (turn if i & 1 else 0 - turn)
        rolled = (wheels[_ROLLED + i] << pad >> pad) // 250  # fine
        slopes[i] = rolled * share + (1 << 19) >> 20
        slopes[4 + i] = (wheels[_CRAWLED + i] << pad >> pad) // 1000 * share >> 18
        strafed += rolled * side
    slopes[8] = strafed + (1 << 19) >> 20


@micropython.viper
def _trim(speeds, state: ptr32, top_mm_s: int) -> object:  # type: ignore[no-untyped-def]
    pad = int(PAD)
    fastest = top_mm_s
    for i in range(4):
        wanted = int(speeds[i])
        size = wanted if wanted > 0 else 0 - wanted
        if size < 4:
            size = 0
        else:
            extra = size * (state[_WHEEL_GAIN + i] << pad >> pad) >> 16
            extra += (4096 - 12 * size) * (state[_DEAD_BAND + i] << pad >> pad) >> 20
            size = size - extra if size > extra else 0
        if size > fastest:
            fastest = size
        speeds[i] = size if wanted > 0 else 0 - size
    if fastest > top_mm_s:
        for i in range(4):
            speeds[i] = (int(speeds[i]) * 2 * top_mm_s // fastest + 1) >> 1
