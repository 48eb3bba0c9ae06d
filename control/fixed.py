"""Integer maths. Angles are millidegrees, and `ONE` is 1.0 in a sine or a unit vector.

A float takes heap on the chip and rounds differently on a laptop; these do neither.
"""

from filters.native import const, micropython

TRIG_BITS = const(14)  # a product with a sine is shifted right by this many
ONE = const(16384)
QUARTER_TURN_MDEG = const(90000)
HALF_TURN_MDEG = const(180000)
TURN_MDEG = const(360000)

# sin(x), for x in quarter turns, is a polynomial in x, x³, x⁵ and x⁷, whose signs alternate.
_SINE_BITS = const(15)  # of fraction, in x and in these
_SINE_1 = const(51472)
_SINE_3 = const(21166)
_SINE_5 = const(2605)
_SINE_7 = const(143)
_QUARTERS_A_MDEG = const(11930)  # with twice as many bits of fraction
_SINE_SHIFT = const(2 * _SINE_BITS - TRIG_BITS)

# So is atan(z) in mdeg, for z from 0 to 1.
_ATAN_1 = const(57251)
_ATAN_3 = const(18402)
_ATAN_5 = const(8381)
_ATAN_7 = const(2234)
_SIDE_BITS = const(16)  # longer sides are scaled down, so that their ratio can be taken


@micropython.viper
def sin(mdeg: int) -> int:
    """The sine, times `ONE`, to within 2. The angle is folded into the first quadrant."""
    mdeg %= TURN_MDEG
    sign = 1
    if mdeg >= HALF_TURN_MDEG:
        mdeg -= HALF_TURN_MDEG
        sign = -1
    if mdeg > QUARTER_TURN_MDEG:
        mdeg = HALF_TURN_MDEG - mdeg
    x = mdeg * _QUARTERS_A_MDEG + (1 << _SINE_BITS - 1) >> _SINE_BITS
    xx = x * x >> _SINE_BITS
    series = _SINE_5 - (xx * _SINE_7 >> _SINE_BITS)  # by Horner's rule
    series = _SINE_3 - (xx * series >> _SINE_BITS)
    series = _SINE_1 - (xx * series >> _SINE_BITS)
    return sign * (x * series + (1 << _SINE_SHIFT - 1) >> _SINE_SHIFT)


def cos(mdeg: int) -> int:
    return sin(mdeg + QUARTER_TURN_MDEG)


@micropython.viper
def atan2(y: int, x: int) -> int:
    """The direction of (x, y), to within 0.02°. The vector is folded into the first octant."""
    across = y if y > 0 else 0 - y
    along = x if x > 0 else 0 - x
    while (across | along) >> _SIDE_BITS:
        across >>= 1
        along >>= 1
    if across == 0:
        return HALF_TURN_MDEG if x < 0 else 0
    z = (along << TRIG_BITS) // across if across > along else (across << TRIG_BITS) // along
    zz = z * z >> TRIG_BITS
    series = _ATAN_5 - (zz * _ATAN_7 >> TRIG_BITS)
    series = _ATAN_3 - (zz * series >> TRIG_BITS)
    mdeg = z * (_ATAN_1 - (zz * series >> TRIG_BITS)) >> TRIG_BITS
    if across > along:
        mdeg = QUARTER_TURN_MDEG - mdeg
    if x < 0:
        mdeg = HALF_TURN_MDEG - mdeg
    return mdeg if y > 0 else 0 - mdeg


@micropython.viper
def isqrt(value: int) -> int:
    """The square root, found a bit at a time and rounded down. 0 for a negative value."""
    root = 0
    bit = 1 << 28
    bit <<= 2  # in two steps, as 2**30 is too large for a literal on the chip
    while bit:
        if value >= root + bit:
            value -= root + bit
            root += bit << 1
        root >>= 1
        bit >>= 2
    return root


def hypot(x: int, y: int) -> int:
    """For lengths up to 32767."""
    return isqrt(x * x + y * y)


def wrap(mdeg: int) -> int:
    """The same direction, from -180000 up to 179999."""
    return (mdeg + HALF_TURN_MDEG) % TURN_MDEG - HALF_TURN_MDEG


def clamp(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value
