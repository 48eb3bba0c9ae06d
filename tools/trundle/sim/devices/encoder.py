"""An AS5048B magnetic angle encoder on a wheel."""

from trundle.sim.body import Body
from trundle.sim.chance import stream

_COUNTS = 1 << 14  # in a turn
_HIGH, _LOW = 0xFE, 0xFF  # the registers of the angle's top 8 bits, and of 6 more


class Encoder:
    def __init__(self, body: Body, wheel: int, seed: int) -> None:
        assert body.description.angle_encoders
        self.address = body.description.angle_encoders.addresses[wheel]
        self.sign = -1 if wheel % 2 else 1  # a right one faces the other way; 0 has lost its magnet
        self._body, self._wheel, self._rng = body, wheel, stream(seed, f"encoder {wheel}")
        self._register = self._angle = 0

    def write(self, data: bytes, now_us: int) -> None:
        turns = self.sign * self._body.turns_at(self._wheel, now_us)
        self._register = data[0]
        self._angle = round(turns * _COUNTS + 4 * self._rng.random() - 2) % _COUNTS

    def read(self, count: int, now_us: int) -> bytes:
        values = {_HIGH: self._angle >> 6, _LOW: self._angle & 63}
        self._register += count
        return bytes(values.get(at, 0) for at in range(self._register - count, self._register))
