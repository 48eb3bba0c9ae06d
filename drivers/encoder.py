"""An AS5048B, which reads the angle of a magnet on a wheel's axle to 14 bits."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ANGLE = const(0xFE)  # the top 8 bits; the other 6 are in the next register
_TURN = const(16384)  # counts
_DEAD_MS = const(160)  # well short of half a turn at top speed


class Encoder:
    def __init__(self, address: int) -> None:
        self.address = address
        self.dead = True  # until it answers
        self.mm_s = 0  # of the rim, forward
        self.total_um = 0  # wraps at 2**29
        self._i2c: I2C | None = None
        self._raw = bytearray(2)
        self._angle = self._silent_ms = self._carry = self._turn_um = 0

    def connect(self, i2c: "I2C") -> None:
        self._i2c = i2c
        self.read_um(0)

    def calibrate(self, turn_um: int) -> None:
        """How far one turn that counts up rolls forward; negative if it rolls back."""
        self._turn_um = turn_um

    def read_um(self, dt_ms: int) -> int:
        """Rolled since the last call. The angle is absolute, so a lost read is made up later."""
        if self._i2c is None:
            return 0
        self._silent_ms = min(self._silent_ms + dt_ms, _DEAD_MS)
        try:
            self._i2c.readfrom_mem_into(self.address, _ANGLE, self._raw)
        except OSError:
            self.dead = self.dead or self._silent_ms == _DEAD_MS
            return 0
        angle = self._raw[0] << 6 | self._raw[1] & 63
        counts = 0 if self.dead else (angle - self._angle + _TURN // 2 & _TURN - 1) - _TURN // 2
        # The 14 bits of a turn come off in two steps, to keep the product a small integer.
        rolled = self._carry + counts * (self._turn_um >> 3)
        um, self._carry = rolled >> 11, rolled & 2047
        self.mm_s = um // max(self._silent_ms, 1)
        self.total_um = self.total_um + um & 0x1FFFFFFF
        self._angle, self._silent_ms, self.dead = angle, 0, False
        return um
