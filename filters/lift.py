"""Tells from the accelerometer that a robot on a level floor has been picked up, and put down.

Each axis' departure from its reading at rest goes into a leaky integral. Upward, that is the speed
of rising or sinking, which wheels cannot cause. Sideways it is the tilt, with whatever the wheels
add by speeding up. The three must stay within an ellipsoid.

The upward one is also pulled back by the height gained, as by a spring. That tunes it to a lift of
about a second, whose slowing down then counts too.
"""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from filters.bias import Bias

NEEDS = "mecanum or lidar"

# The state's words: X, Y and Z at rest, then their integrals, then these three.
_INTEGRALS = const(3)
_LAST_UP = const(6)
_HEIGHT = const(7)
_SHAKING = const(8)  # the leaky integral of Z's change from tick to tick

# Time constants, as powers of two of the tick.
_LEAK_BITS = const(4)  # 0.32 s
_SHAKING_BITS = const(5)
_SPRING_BITS = const(7)  # squared: it swings in 1.4 s
_DRIFT_BITS = const(9)  # of the readings at rest, on the floor
_HELD_BITS = const(5)  # and in the hands, so that any floor will do afterwards
_FIRST_BITS = const(2)  # and before they are known

# In the accelerometer's counts, of which 16384 make 1 g.
_KNOCK = const(8192)  # no reading counts for more sideways
_BUMP = const(2600)  # or upward
_MOST_RISE = const(13_300)  # 160 mm/s: 5.7 standard deviations of 0.05 g of shaking
_MOST_TILT = const(31_000)  # 7 degrees: over the edge of a rug
_TILT_A_MM_S = const(90)  # more, for a full reversal of a robot so fast
_SHAKING_16THS = const(7)  # about as many, on a robot that shakes more

_LIMIT = const(64)
_LIFTED = const(_LIMIT * _LIMIT)
_QUIET = const(_LIFTED // 25)
_PUT_DOWN_MS = const(1500)  # of quiet


class Lift:
    def __init__(self) -> None:
        self._state = array("i", [0] * (_SHAKING + 1))
        self._held_ms = 0
        self._first_bits = 0  # the first reading is taken whole: a chip's long ticks bring few

    def update(self, raw: bytearray, top_mm_s: int, gyro: "Bias", dt_ms: int) -> bool:
        """Whether the robot is off the floor. Call it on each tick, with the six data registers."""
        held_ms = self._held_ms
        bits = _HELD_BITS if held_ms else _DRIFT_BITS
        if not gyro.known:
            bits, self._first_bits = self._first_bits, _FIRST_BITS
        size = disturbance(self._state, raw, bits, top_mm_s)
        if size > (_QUIET if held_ms else _LIFTED):
            self._held_ms = _PUT_DOWN_MS
        elif held_ms:
            self._held_ms = held_ms - dt_ms if held_ms > dt_ms else int(not gyro.still)
        return self._held_ms > 0


@micropython.viper
def disturbance(state: ptr32, raw: ptr8, rest_bits: int, top_mm_s: int) -> int:
    """Takes in one reading. Returns the sum of the integrals' squares, in 64ths of their limits."""
    pad = int(PAD)
    limit = _MOST_TILT + _TILT_A_MM_S * top_mm_s
    knock = _KNOCK
    size = axis = 0
    while axis < _INTEGRALS:
        reading = ((raw[axis << 1] << 8 | raw[axis << 1 | 1]) ^ 0x8000) - 0x8000
        rest = state[axis] << pad >> pad
        off = reading - (rest >> _DRIFT_BITS)
        state[axis] = rest + (off << _DRIFT_BITS - rest_bits)
        if axis == 2:
            knock = _BUMP
        if off > knock:
            off = knock
        if off + knock < 0:
            off = 0 - knock
        if rest_bits <= _FIRST_BITS:
            off = 0
        integral = state[_INTEGRALS + axis] << pad >> pad
        if axis == 2:
            change = off - (state[_LAST_UP] << pad >> pad)
            state[_LAST_UP] = off
            shaking = state[_SHAKING]
            shaking += (change if change > 0 else 0 - change) - (shaking >> _SHAKING_BITS)
            state[_SHAKING] = shaking
            limit = shaking * _SHAKING_16THS >> 4
            if limit < _MOST_RISE:
                limit = _MOST_RISE
            height = (state[_HEIGHT] << pad >> pad) + integral
            state[_HEIGHT] = height
            off -= height >> _SPRING_BITS
        integral += off - (integral >> _LEAK_BITS)
        state[_INTEGRALS + axis] = integral
        share = (integral if integral > 0 else 0 - integral) * _LIMIT // limit
        size += share * share
        axis += 1
    return size
