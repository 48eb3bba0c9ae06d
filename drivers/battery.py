"""The battery's voltage, as the motors get it."""

from drivers.analog import AnalogInput
from filters.native import const
from filters.rolling import RollingAverage

_PERIOD_MS = const(100)
_SAG_MV = const(200)
_NOISE_MV = const(96)  # the ADC's, seen through the divider
_SPIKE_MV = const(150)


class Battery:
    def __init__(self, source: AnalogInput) -> None:
        self.mv = 0  # now
        self.loaded_mv = 0  # under load: measured while the motors run, and foreseen while not
        self._source = source
        self._average = RollingAverage(8, _SPIKE_MV)
        self._wait_ms = 0

    def poll(self, dt_ms: int, loaded: bool) -> bool:
        """Whether a new reading was taken."""
        self._wait_ms -= dt_ms
        if self._wait_ms > 0:
            return False
        self._wait_ms = _PERIOD_MS
        sag_mv = 0 if loaded else _SAG_MV
        self.loaded_mv = self._average.update(self._source.millivolts(_NOISE_MV) - sag_mv)
        self.mv = self.loaded_mv + sag_mv
        return True
