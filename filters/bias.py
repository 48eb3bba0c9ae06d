"""Learns a gyro's bias, from those moments alone in which the robot is surely still.

Wheels at rest do not prove that, since someone may be holding the robot. So a window of readings
counts only when it is quiet, and the window after it is quiet too and agrees with it.
"""

from filters.average import Average
from filters.kalman import Kalman
from filters.native import const

if __debug__:
    from filters.whole import whole

_WINDOW_MS = const(300)
_QUIET_MDPS = const(1000)  # the widest spread within a window
_AGREE_Q4 = const(100 * 16)  # between two windows
_PLAUSIBLE_Q4 = const(200 * 16)  # between a window and the bias so far
_STUBBORN_WINDOWS = const(10)  # this many steady windows overrule the bias so far
_WINDOW_VARIANCE = const(1600)  # 10 mdps rms, in sixteenths of mdps squared
_DRIFT_VARIANCE_PER_S = const(400)  # 5 mdps per root second


class Bias:
    def __init__(self) -> None:
        self.known = False
        self.still = False  # the last window was accepted, and nothing has moved since
        self.mdps_q4 = 0
        self._kalman = Kalman(0, 0)
        self._window = Average()
        self._last_q4: int | None = None
        self._objections = 0
        self._age_ms = 0

    def update(self, rate_mdps: int, span_ms: int, resting: bool) -> None:
        """`rate_mdps` is the gyro's raw mean over `span_ms`; `resting` is true of the wheels."""
        assert whole("Bias", rate_mdps, span_ms)
        if self._age_ms < 600_000:
            self._age_ms += span_ms
        window = self._window
        if resting:
            window.add(rate_mdps, span_ms)
        elif not window.weight and self._last_q4 is None:
            return
        if not resting or window.spread() > _QUIET_MDPS:
            window.reset()
            self._last_q4 = None
            self._objections = 0
            self.still = False
        elif window.weight >= _WINDOW_MS:
            last_q4, self._last_q4 = self._last_q4, window.mean(16)
            window.reset()
            self.still = False
            if last_q4 is not None and abs(self._last_q4 - last_q4) <= _AGREE_Q4:
                self._learn(last_q4, self._last_q4)

    def _learn(self, window_q4: int, next_q4: int) -> None:
        kalman = self._kalman
        if self.known and abs(window_q4 - kalman.value) <= _PLAUSIBLE_Q4:
            kalman.predict(self._age_ms * _DRIFT_VARIANCE_PER_S // 1000)
            kalman.update(window_q4, _WINDOW_VARIANCE)
        elif self.known and self._objections < _STUBBORN_WINDOWS:
            self._objections += 1
            return
        else:
            kalman.value, kalman.variance = window_q4, _WINDOW_VARIANCE
            kalman.update(next_q4, _WINDOW_VARIANCE)
        self.mdps_q4 = kalman.value
        self.known = self.still = True
        self._objections = self._age_ms = 0
