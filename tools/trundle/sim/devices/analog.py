"""The Sharp IR rangers, and the noise that the ADC sees on top of them."""

import math

import numpy as np
from numpy.typing import NDArray

from trundle.moves import keep_released_names
from trundle.sim.body import Body
from trundle.sim.chance import normals, stream
from trundle.sim.devices.sharp import SHARPS

COUNTS_PER_VOLT = 4096 / 3.3
HELD_NOISE_V = 0.006  # these two make up 8.5 mV rms
SAMPLE_NOISE_V = 0.006


class Ranger:
    """Measures on a clock of its own, and holds each value until the next."""

    def __init__(self, index: int, body: Body, seed: int) -> None:
        self.dead = False
        self._body = body
        mount, unit = body.description.infrared[index], body.unit
        self._x, self._y, self._on_turret = mount.x_mm, mount.y_mm, mount.on_turret
        self._curve, self._reach, period_us = SHARPS[mount.part]
        self._aim = math.radians(mount.aim_deg) + _own(unit.ir_aims_rad, index, 0.0)
        self._gain = _own(unit.ir_gains, index, 1.0)
        self._period_us = _own(unit.ir_periods_us, index, period_us)
        self._normal = normals(seed, f"ir{index}")
        self._next_us = stream(seed, f"ir{index} phase").uniform(0, self._period_us)
        self._counts_v = COUNTS_PER_VOLT / mount.divider
        self._volts, self._counts = 0.0, 0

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
            self._counts = int(self._volts * self._counts_v)
        return self._volts

    def counts(self, now_us: int) -> int:
        """At the ADC, after its divider."""
        if now_us >= self._next_us:
            self.volts(now_us)
        return 0 if self.dead else self._counts

    def distance_mm(self, t_us: float) -> float:
        """The truth along the beam."""
        body = self._body
        x, y, heading = body.pose_at(t_us)
        cos, sin = math.cos(heading), math.sin(heading)
        aim = heading + self._aim + (body.turret_at(t_us) if self._on_turret else 0.0)
        x, y = x + self._x * cos - self._y * sin, y + self._x * sin + self._y * cos
        return body.room.ray(x, y, aim, self._reach)


def _own(values: tuple[float, ...], index: int, usual: float) -> float:
    return values[index] if index < len(values) else usual


def sample_noise(rng: np.random.Generator, count: int, spikes: bool = True) -> NDArray[np.int16]:
    """ADC counts to add to successive samples: hiss, and the spikes from the rangers' LEDs.

    Without `spikes`, those that go up are left to guest/spikes.py, where they last.
    """
    volts = rng.normal(0, SAMPLE_NOISE_V, count)
    luck = rng.random(count)
    volts += spikes * np.where(luck < 0.07, rng.uniform(0.100, 0.130, count), 0)
    volts -= 0.090 * (luck > 0.98)
    return np.rint(volts * COUNTS_PER_VOLT).astype(np.int16)


keep_released_names(globals())
