"""The Sharp IR rangers, and the noise that the ADC sees on top of them."""

import bisect
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from trundle.sim.body import Body
from trundle.sim.chance import normals, stream

COUNTS_PER_VOLT = 4096 / 3.3
HELD_NOISE_V = 0.006  # these two make up 8.5 mV rms
SAMPLE_NOISE_V = 0.006
REACH_MM = 6000.0


def _curve(volts_by_cm: dict[float, float]) -> Callable[[float], float]:
    """Volts for a distance: straight lines up to the peak, then straight against 1/distance."""
    mms = [10 * cm for cm in volts_by_cm]
    volts = list(volts_by_cm.values())
    peak = volts.index(max(volts))

    def at(mm: float) -> float:
        i = bisect.bisect_right(mms, mm) - 1
        near, far = mms[i], mms[i + 1]
        share = (mm - near) / (far - near) if i < peak else (1 - near / mm) / (1 - near / far)
        return volts[i] + (volts[i + 1] - volts[i]) * share

    return at


# fmt: off
medium_volts = _curve({
    0: 0, 2: 1.4, 5: 3.0, 6: 3.15, 8: 2.75, 10: 2.25, 15: 1.65, 20: 1.30, 30: 0.90, 40: 0.73,
    50: 0.60, 60: 0.51, 70: 0.45, 80: 0.40, 150: 0.22, math.inf: 0.22,
})
long_volts = _curve({
    0: 0, 2: 0.6, 5: 1.3, 10: 2.3, 15: 2.75, 20: 2.51, 30: 1.99, 40: 1.52, 50: 1.25, 60: 1.04,
    70: 0.90, 80: 0.80, 100: 0.66, 120: 0.55, 150: 0.45, math.inf: 0.28,
})
# fmt: on

# x, y, aim, whether it turns with the turret, curve, and the distance past which nothing changes
MOUNTS = (
    (55.0, 0.0, 0.0, True, long_volts, REACH_MM),
    (55.0, 0.0, math.pi / 2, True, medium_volts, 1700.0),
    (-52.3, 0.0, math.pi / 2, False, medium_volts, 1700.0),
    (15.0, -80.0, 0.0, False, medium_volts, 1700.0),
)


class Ranger:
    """Measures on a clock of its own, and holds each value until the next."""

    def __init__(self, index: int, body: Body, seed: int) -> None:
        self.dead = False
        self._body = body
        self._x, self._y, aim, self._on_turret, self._curve, self._reach = MOUNTS[index]
        self._aim = aim + body.unit.ir_aims_rad[index]
        self._gain = body.unit.ir_gains[index]
        self._period_us = body.unit.ir_periods_us[index]
        self._normal = normals(seed, f"ir{index}")
        self._next_us = stream(seed, f"ir{index} phase").uniform(0, self._period_us)
        self._volts = 0.0

    def volts(self, now_us: int) -> float:
        if self.dead:
            return 0.0
        if now_us >= self._next_us:
            measured_us = self._next_us
            while now_us >= self._next_us:
                measured_us = self._next_us
                self._next_us += self._period_us + 300 * self._normal()
            self._volts = self._curve(self.distance_mm(measured_us) * self._gain)
            self._volts += HELD_NOISE_V * self._normal()
        return self._volts

    def distance_mm(self, t_us: float) -> float:
        """The truth along the beam."""
        body = self._body
        x, y, heading = body.pose_at(t_us)
        cos, sin = math.cos(heading), math.sin(heading)
        aim = heading + self._aim + (body.turret_at(t_us) if self._on_turret else 0.0)
        x, y = x + self._x * cos - self._y * sin, y + self._x * sin + self._y * cos
        return body.room.ray(x, y, aim, self._reach)


def sample_noise(rng: np.random.Generator, count: int) -> NDArray[np.int16]:
    """ADC counts to add to successive samples: hiss, and the spikes from the rangers' LEDs."""
    volts = rng.normal(0, SAMPLE_NOISE_V, count)
    luck = rng.random(count)
    volts += np.where(luck < 0.07, rng.uniform(0.100, 0.130, count), 0) - 0.090 * (luck > 0.98)
    return np.rint(volts * COUNTS_PER_VOLT).astype(np.int16)
