"""Quadrature encoders on the wheels."""

import math

from trundle.sim.body import Body

_LEVELS = ((0, 0), (1, 0), (1, 1), (0, 1))  # of A and B, as the count rises


class Quadrature:
    """A leads B when its wheel rolls forward, unless the wiring says otherwise."""

    def __init__(self, body: Body, index: int) -> None:
        self.pins = body.description.drive.encoders[index]
        self._body, self._wheel = body, body.wiring.encoder_wheels[index]
        self._sign = body.wiring.encoder_signs[self._wheel]
        self._last: int | None = None  # the count at which it died

    def count(self, now_us: int) -> int:
        """Of all four edges."""
        if self._last is not None:
            return self._last
        turns = self._body.turns_at(self._wheel, now_us)
        return math.floor(self._sign * turns * self._body.description.drive.counts_per_turn)

    def level(self, pin: int, now_us: int) -> int:
        return _LEVELS[self.count(now_us) % 4][self.pins.index(pin)]

    def die(self, now_us: int) -> None:
        self._last = self.count(now_us)
