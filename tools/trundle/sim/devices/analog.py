"""The Sharp IR rangers, and the noise that the ADC sees on top of them."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from trundle.moves import keep_released_names
from trundle.sim.body import Body
from trundle.sim.chance import normals, stream
from trundle.sim.devices.sharp import SHARPS, Spot
from trundle.sim.house.furnishings import DARK_IR_MM
from trundle.sim.unit import MountError
from trundle.sim.worlds.fan import NOTHING_MM

COUNTS_PER_VOLT = 4096 / 3.3
HELD_NOISE_V = 0.006  # these two make up 8.5 mV rms
SAMPLE_NOISE_V = 0.006
_PLAIN_SHARE = 0.02  # a spot whose rims are this near in distance to its middle needs no mixing
_INNER_RAYS = (-1 / 3, -1 / 6, 1 / 6, 1 / 3)  # in widths of the spot
_NUDGE_RAD = 1e-5

_Value = TypeVar("_Value")


class Ranger:
    """Measures on a clock of its own, and holds each value until the next."""

    def __init__(self, index: int, body: Body, seed: int) -> None:
        self.dead = False
        self._body = body
        unit = body.unit
        mount = _own(unit.ir_mounts, index, MountError()).applied_to(
            body.description.infrared[index]
        )
        self._ripple = _own(unit.ir_ripples, index, None)
        self._spot, self._graze_luck = unit.ir_spot, normals(seed, f"ir{index} graze")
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
            self._volts = self._curve(self._measure_mm(measured_us) * self._gain)
            self._volts += HELD_NOISE_V * self._normal()
            self._counts = int(self._volts * self._counts_v)
        return self._volts

    def counts(self, now_us: int) -> int:
        """At the ADC, after its divider."""
        if now_us >= self._next_us:
            self.volts(now_us)
        return 0 if self.dead else self._counts

    def distance_mm(self, t_us: float) -> float:
        """The truth along the middle of the beam."""
        return self._body.seen.ray(*self._beam(t_us), self._reach)

    def _beam(self, t_us: float) -> tuple[float, float, float]:
        body = self._body
        x, y, heading = body.pose_at(t_us)
        cos, sin = math.cos(heading), math.sin(heading)
        aim = heading + self._aim + (body.turret_at(t_us) if self._on_turret else 0.0)
        return x + self._x * cos - self._y * sin, y + self._x * sin + self._y * cos, aim

    def _measure_mm(self, t_us: float) -> float:
        beam = self._beam(t_us)
        mm = self._spot_mm(self._spot, *beam) if self._spot else self._ray_mm(*beam)
        return self._ripple.applied_to(mm) if self._ripple else mm

    def _ray_mm(self, x: float, y: float, aim: float) -> float:
        mm, dark = self._body.seen.ray(x, y, aim, self._reach), self._body.furnishings.dark
        if dark and mm > DARK_IR_MM:
            dx, dy = math.cos(aim), math.sin(aim)
            if dark.holds(x + mm * dx, y + mm * dy, dx, dy):
                return NOTHING_MM
        return mm

    def _spot_mm(self, spot: Spot, x: float, y: float, aim: float) -> float:
        ray_mm, width = self._ray_mm, spot.width_rad
        middle = ray_mm(x, y, aim)
        right, left = ray_mm(x, y, aim - width / 2), ray_mm(x, y, aim + width / 2)
        if max(abs(right - middle), abs(left - middle)) <= _PLAIN_SHARE * middle:
            return middle
        # On a slanted surface the distance changes with the aim, by the tangent of the slant.
        change_mm = abs(ray_mm(x, y, aim + _NUDGE_RAD) - middle)
        if change_mm > middle * _NUDGE_RAD * math.tan(spot.graze_rad) and self._graze_luck() > 0:
            return NOTHING_MM
        inner = (ray_mm(x, y, aim + share * width) for share in _INNER_RAYS)
        return spot.mix([right, middle, left, *inner])


def _own(values: Sequence[_Value], index: int, usual: _Value) -> _Value:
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
