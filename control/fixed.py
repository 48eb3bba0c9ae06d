"""Integer maths. Angles are millidegrees, and `ONE` is 1.0 in a sine or a unit vector.

A float takes heap on the chip and rounds differently on a laptop; these do neither.
"""

from filters.native import const, micropython

TRIG_BITS = const(14)  # a product with a sine is shifted right by this many
ONE = const(16384)
QUARTER_TURN_MDEG = const(90000)
HALF_TURN_MDEG = const(180000)
TURN_MDEG = const(360000)


@micropython.viper
def sin(mdeg: int) -> int:
    mdeg %= 360000
    sign = 1
    if mdeg >= 180000:
        mdeg -= 180000
        sign = -1
    if mdeg > 90000:
        mdeg = 180000 - mdeg
    x = (mdeg * 11930 + 16384) >> 15  # a quarter turn is 2**15
    xx = x * x >> 15
    series = 51472 - (xx * (21166 - (xx * (2605 - (xx * 143 >> 15)) >> 15)) >> 15)
    return sign * ((x * series + 32768) >> 16)


def cos(mdeg: int) -> int:
    return sin(mdeg + 90000)


@micropython.viper
def atan2(y: int, x: int) -> int:
    across = y if y > 0 else 0 - y
    along = x if x > 0 else 0 - x
    while (across | along) >> 16:
        across >>= 1
        along >>= 1
    if across == 0:
        return 180000 if x < 0 else 0
    z = (along << 14) // across if across > along else (across << 14) // along
    zz = z * z >> 14
    mdeg = z * (57251 - (zz * (18402 - (zz * (8381 - (zz * 2234 >> 14)) >> 14)) >> 14)) >> 14
    if across > along:
        mdeg = 90000 - mdeg
    if x < 0:
        mdeg = 180000 - mdeg
    return mdeg if y > 0 else 0 - mdeg


@micropython.viper
def isqrt(value: int) -> int:
    """Rounds down. 0 for a negative value."""
    root = 0
    bit = 1 << 28
    bit <<= 2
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
    return (mdeg + 180000) % 360000 - 180000


def clamp(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value
