"""Wheels on speed controllers or H-bridges, and how they move a Mecanum or a differential base."""

import math
from abc import ABC, abstractmethod

from trundle.description.model import Drive
from trundle.sim.chance import normals, stream
from trundle.sim.devices.bridges import FULL_US, Output
from trundle.sim.unit import TURN_EFFICIENCY, WHEELS, Unit
from trundle.sim.wiring import Wiring

FRAME_US = 20_000  # motors and servo take a new pulse this often
FRAME_S = FRAME_US / 1e6
CURVE_TOP_MM_S = 286  # of `rim_speed_mm_s`, which is scaled to each robot's top speed
NEUTRAL_US = 1500
_AT_REST_MM_S = 0.5
_STICKS_MM_S = 3.0  # static friction holds a wheel that is slower than this
_COASTING_LAGS = 2.5  # a motor that is not braked takes so much longer to stop
_SLIP_KEPT = math.exp(-FRAME_S / 0.5)
_SLIP_FRESH = math.sqrt(1 - _SLIP_KEPT**2)

Motion = tuple[float, float, float]  # in one frame: mm forward, mm to the left, radians


def rim_speed_mm_s(offset_us: float, dead_band_us: float) -> float:
    """The typical curve starts at 70 µs; a wheel's own dead band shifts all of it."""
    beyond_us = min(abs(offset_us), 500.0) - dead_band_us
    if beyond_us <= 0:
        return 0.0
    v = 2 * (beyond_us + 70)
    speed = max(0.0, ((3.901e-7 * v - 1.108e-3) * v + 1.143) * v - 139.4)
    return speed if offset_us > 0 else -speed


class Wheels(ABC):
    """Left comes before right, and front before rear."""

    def __init__(self, count: int, drive: Drive, unit: Unit, wiring: Wiring, seed: int) -> None:
        self.rims_mm_s = [0.0] * count
        self.dead: int | None = None  # a wheel that does not turn, whatever it is sent
        self.load = 0.0  # mean demand on the motors, 0 to 1
        self._drive, self._unit, self._wiring = drive, unit, wiring
        self._speed_share = drive.top_speed_mm_s / CURVE_TOP_MM_S
        self._normal = normals(seed, "slip")
        self._slips = [unit.slip_rms * self._normal() for _ in range(WHEELS)]
        self._set_lags(list(unit.lags_s[:count]))
        self.turns: tuple[float, ...] = tuple(stream(seed, "magnets").random(count).tolist())
        self._targets_mm_s = [0.0] * count
        self._too_weak = [False] * count  # to start the wheel from rest

    def latch(self, pulses_us: list[float]) -> None:
        """0 is no pulses."""
        unit, signs, total = self._unit, self._wiring.motor_signs, 0.0
        for i, pulse_us in enumerate(pulses_us):
            offset_us = pulse_us - NEUTRAL_US if pulse_us else 0.0
            speed = rim_speed_mm_s(offset_us, unit.dead_bands_us[i])
            self._targets_mm_s[i] = speed * signs[i] * unit.wheel_gains[i]
            self._too_weak[i] = 0 < abs(offset_us) - unit.dead_bands_us[i] < unit.stictions_us[i]
            total += abs(speed)
        self.load = min(total / (len(pulses_us) * CURVE_TOP_MM_S), 1.0)

    def energise(self, outputs: list[Output]) -> None:
        """Beyond its dead band, a motor on a bridge is linear in the duty."""
        unit, signs, total = self._unit, self._wiring.motor_signs, 0.0
        for i, (duty, _) in enumerate(outputs):
            beyond_us = max(abs(duty) * FULL_US - unit.dead_bands_us[i], 0.0)
            share = beyond_us / (FULL_US - unit.dead_bands_us[i])
            speed = math.copysign(share * CURVE_TOP_MM_S, duty)
            self._targets_mm_s[i] = speed * signs[i] * unit.wheel_gains[i]
            self._too_weak[i] = 0 < beyond_us < unit.stictions_us[i]
            total += share
        self.load = total / len(outputs)
        free = (output.coasts and not output.duty for output in outputs)
        self._set_lags([s * _COASTING_LAGS if each else s for s, each in zip(unit.lags_s, free)])

    def _set_lags(self, lags_s: list[float]) -> None:
        self._lags_s, self._kept = lags_s, [math.exp(-FRAME_S / lag) for lag in lags_s]

    def coasting(self) -> bool:
        """With no motor driven: whether any wheel still turns."""
        rims = self.rims_mm_s
        if max(map(abs, rims)) <= _AT_REST_MM_S:
            rims[:] = [0.0] * len(rims)
        return any(rims)

    @abstractmethod
    def roll(self, supply: float) -> Motion:
        """Were nothing in the way. `supply` is the battery's voltage over its reference."""

    def _spin(self, supply: float) -> list[float]:
        """How far each rim turns in a frame. It also moves each wheel's slip on."""
        unit, rims, slips, normal = self._unit, self.rims_mm_s, self._slips, self._normal
        supply *= self._speed_share
        fresh = _SLIP_FRESH * unit.slip_rms
        spun = []
        for i, kept in enumerate(self._kept):
            target = 0.0 if i == self.dead else self._targets_mm_s[i] * supply
            if self._too_weak[i] and rims[i] * math.copysign(1, target) < _STICKS_MM_S:
                target = 0.0
            short = rims[i] - target
            rims[i] = target + short * kept
            slips[i] = slips[i] * _SLIP_KEPT + fresh * normal()
            spun.append(target * FRAME_S + short * self._lags_s[i] * (1 - kept))
        if rim_mm := math.pi * self._drive.wheel_mm:
            self.turns = tuple(turns + mm / rim_mm for turns, mm in zip(self.turns, spun))
        return spun


class MecanumWheels(Wheels):
    def __init__(self, drive: Drive, unit: Unit, wiring: Wiring, seed: int) -> None:
        super().__init__(4, drive, unit, wiring, seed)
        self._lever_mm = (drive.wheelbase_mm + drive.track_mm) / 2

    def roll(self, supply: float) -> Motion:
        unit, drive, spun, slips = self._unit, self._drive, self._spin(supply), self._slips
        front_left, front_right = spun[0] * (1 + slips[0]), spun[1] * (1 + slips[1])
        rear_left, rear_right = spun[2] * (1 + slips[2]), spun[3] * (1 + slips[3])
        forward = (front_left + front_right + rear_left + rear_right) / 4
        left = (front_right + rear_left - front_left - rear_right) / 4
        turn = (front_right + rear_right - front_left - rear_left) / (4 * self._lever_mm)
        if self._wiring.roller_sign < 0:
            # Mirrored rollers strafe the wrong way, and scrub: they turn on what is left of the
            # track after the wheelbase.
            left, turn = -left, turn * (drive.track_mm - drive.wheelbase_mm) / 2 / self._lever_mm
        return forward, left * unit.strafe_efficiency, turn * unit.turn_efficiency


class DifferentialWheels(Wheels):
    """A Unit has more wheels than this, and their errors serve for its wheels' sizes and track."""

    def __init__(self, drive: Drive, unit: Unit, wiring: Wiring, seed: int) -> None:
        super().__init__(2, drive, unit, wiring, seed)
        self.sizes = [1 + (gain - 1) / 12 for gain in unit.wheel_gains[2:]]
        self.track_mm = drive.track_mm * (1 + (unit.turn_efficiency - TURN_EFFICIENCY) / 4)

    def roll(self, supply: float) -> Motion:
        spun = self._spin(supply)
        # Tyres slip a third as much as rollers.
        left, right = (
            mm * size * (1 + slip / 3) for mm, size, slip in zip(spun, self.sizes, self._slips)
        )
        return (left + right) / 2, 0.0, (right - left) / self.track_mm
