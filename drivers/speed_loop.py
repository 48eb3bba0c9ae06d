"""One wheel's speed: what it should be by now, what it is, and what to ask for to make them agree.

A motor follows a step in its effort as a first-order lag. That lag is the reference model, so the
PID corrects only what differs from it, and the logic can foresee a wheel with or without encoder.
"""

from control.pid import Pid
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FRACTION_BITS = const(4)  # of the model's speed
_LONGEST_MS = const(100)  # a longer tick counts as this long in the model
_TURNING_MM_S = const(40)  # a wheel that should be faster surely turns, and that way
_PROOF_UM = const(6000)  # counted while it turns: this shows which way its encoder counts


class SpeedLoop:
    """With no encoder, the wheel is taken to follow the model."""

    def __init__(self, encoder: "Any", lag_ms: int) -> None:
        self.encoder, self.lag_ms = encoder, lag_ms
        self.pid = Pid(0, 0, 0, 0)
        self.mm_s = self.rolled_um = 0  # in the last tick
        self.held_ms = 0  # of being driven since it last turned, whatever stops came between
        self._asked_mm_s = self._model = self._error_mm_s = self._dt_ms = 0
        self._agreed_um = 0

    def measure(self, dt_ms: int) -> None:
        step_ms, before = min(dt_ms, _LONGEST_MS), self._model
        short = (self._asked_mm_s << _FRACTION_BITS) - before
        self._model += short * 2 * step_ms // (2 * self.lag_ms + step_ms)
        if abs(short) < 1 << _FRACTION_BITS:
            self._model = before + short
        model_mm_s = before + self._model + (1 << _FRACTION_BITS) >> _FRACTION_BITS + 1
        if self.encoder is None:
            self.mm_s, self.rolled_um = model_mm_s, model_mm_s * dt_ms
            return
        self.rolled_um = um = self._oriented(self.encoder.read_um(dt_ms), model_mm_s)
        self.mm_s = (2 * um + dt_ms) // (2 * dt_ms)
        self._error_mm_s, self._dt_ms = model_mm_s - self.mm_s, dt_ms
        if um * model_mm_s > 0:
            self.held_ms = 0
        elif self._asked_mm_s and abs(model_mm_s) > _TURNING_MM_S:
            self.held_ms += dt_ms

    def correct(self, mm_s: int) -> int:
        """The speed to ask of the motor, for the wheel to make `mm_s`. Never the other way."""
        if mm_s * self._asked_mm_s <= 0:
            self.pid.reset()
        self._asked_mm_s = mm_s
        if self.encoder is None or not mm_s:
            return mm_s
        corrected = mm_s + self.pid.update(self._error_mm_s, self._dt_ms)
        return max(corrected, 0) if mm_s > 0 else min(corrected, 0)

    def rest(self) -> None:
        self._asked_mm_s = 0

    def doubt_direction(self) -> None:
        self._agreed_um = 0

    def _oriented(self, um: int, model_mm_s: int) -> int:
        """An encoder that counts backward would make the loop run away.

        So until the wheel's first few millimetres have shown which way it counts, the motor is
        believed.
        """
        if abs(self._agreed_um) >= _PROOF_UM:
            return um if self._agreed_um > 0 else -um
        way = 1 if model_mm_s > 0 else -1
        if abs(model_mm_s) > _TURNING_MM_S:
            self._agreed_um += um * way
        return abs(um) * way if model_mm_s else um
