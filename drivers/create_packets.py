"""What a Create's sensor packets mean, and how its wheels are told their speeds.

`values` holds each packet by its id: see drivers/create_stream.py.
"""

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

_BUMPS_AND_DROPS = const(7)
_WALL = const(8)
_CLIFF_LEFT = const(9)  # then front left, front right and right
_OVERCURRENT = const(14)
_INFRARED = const(17)  # what its all-round eye sees
BUTTONS = const(18)
DISTANCE = const(19)
_CHARGE_STATE = const(21)
VOLTAGE = const(22)
CHARGE = const(25)
CAPACITY = const(26)
_CHARGERS = const(34)
MODE = const(35)
_LEFT_COUNT = const(43)
_RIGHT_COUNT = const(44)
_LIGHT_BUMPER = const(45)
_STASIS = const(58)
_SHARED = (_BUMPS_AND_DROPS, _WALL, 9, 10, 11, 12, _OVERCURRENT, BUTTONS, VOLTAGE, MODE)
# Of each model. Neither's angle is used, nor the Create 2's distance: they may be wrong.
PACKETS = (_SHARED + (DISTANCE,), _SHARED + (_LEFT_COUNT, _RIGHT_COUNT, _LIGHT_BUMPER, _STASIS))
VACUUM_PACKETS = (_INFRARED, _CHARGE_STATE, CHARGE, CAPACITY, _CHARGERS)

_WHEELS_OVERCURRENT = const(0x18)
_ON_DOCK = const(2)
_CHARGING_STATES = const(0b1110)  # a bit for each: reconditioning, full and trickle
_BEAM_CODES = const(0xA0)  # plus 1 for the near field, 4 for the green beam and 8 for the red
_OLD_BEAM_CODES = const(0xF0)  # an older dock's, whose near field is 2
_STEP_HALF_MM_S = const(57)  # the wheels know only multiples of 28.5 mm/s
_MOST_MM_S = const(500)

# As in control/touch.py.
_SWITCHES = const(0x01F)  # the bumpers and the wheel drops
_CLIFF_SHIFT = const(5)
_NEAR = const(0x200)
_STRAINED = const(0x400)
_STILL = const(0x800)
_DOCKED = const(0x1000)
_CHARGING = const(0x2000)
_BEAM_SHIFT = const(14)


@micropython.viper
def touch_bits(values: ptr16) -> int:
    """Those of control/touch.py."""
    touch = int(values[_BUMPS_AND_DROPS]) & _SWITCHES
    for i in range(4):
        touch |= (values[_CLIFF_LEFT + i] & 1) << _CLIFF_SHIFT + i
    if values[_WALL] | values[_LIGHT_BUMPER]:
        touch |= _NEAR
    if values[_OVERCURRENT] & _WHEELS_OVERCURRENT:
        touch |= _STRAINED
    if values[_STASIS] & 3 == 0:
        touch |= _STILL
    if values[_CHARGERS] & _ON_DOCK:
        touch |= _DOCKED
    if _CHARGING_STATES >> (values[_CHARGE_STATE] & 7) & 1:
        touch |= _CHARGING
    code = values[_INFRARED]
    if code & 0xF2 == _BEAM_CODES:
        touch |= (code & 1 | code >> 1 & 6) << _BEAM_SHIFT
    elif code & 0xF1 == _OLD_BEAM_CODES:
        touch |= (code >> 1 & 7) << _BEAM_SHIFT
    return touch


@micropython.viper
def counted_um(values: ptr16, counts: ptr32) -> int:
    """A Create 2's travel since the last call. `counts` keeps each wheel's, and 1 once it has."""
    both = 0
    for wheel in range(2):
        both += (int(values[_LEFT_COUNT + wheel] - counts[wheel]) + 0x8000 & 0xFFFF) - 0x8000
        counts[wheel] = values[_LEFT_COUNT + wheel]
    both *= int(counts[2])
    counts[2] = 1
    return both * 2223 // 10  # a count is 0.4446 mm


@micropython.viper
def put_speeds(order: ptr8, owed: ptr32, left: int, right: int) -> object:
    """Writes them after the opcode. Each alternates between two steps, so that its mean is right.

    `owed` has what rounding to a step has kept from each wheel.
    """
    pad = int(PAD)
    for wheel in range(2):
        mm_s = left if wheel else right
        wanted = 2 * mm_s + (owed[wheel] << pad >> pad) if mm_s else 0
        step = (wanted + _STEP_HALF_MM_S // 2) // _STEP_HALF_MM_S * _STEP_HALF_MM_S
        owed[wheel] = wanted - step
        mm_s = step >> 1
        mm_s = _MOST_MM_S if mm_s > _MOST_MM_S else -_MOST_MM_S if mm_s < -_MOST_MM_S else mm_s
        order[1 + 2 * wheel] = mm_s >> 8 & 255
        order[2 + 2 * wheel] = mm_s & 255
