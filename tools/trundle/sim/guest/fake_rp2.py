"""`rp2`, as far as counting encoders needs it.

A program is not run here: a state machine gives the count of the encoder on its pins.
tests/drivers/test_pio_counter.py runs the real one.
"""

import link
from fake_pins import encoder_count, number

_FIFO_WORDS = 4
_BLOCK_PINS = 32
_bases = [0] * link.config["pio_blocks"]


def asm_pio(**options):
    return lambda program: program


class PIO:
    def __init__(self, id):
        if not 0 <= id < len(_bases):
            raise ValueError("invalid PIO")
        self._id = id

    def gpio_base(self, base):
        if number(base) not in (0, 16):
            raise ValueError("invalid GPIO base")
        _bases[self._id] = number(base)


class StateMachine:
    def __init__(self, id, program, *, freq=-1, in_base):
        self._pin, self._active = number(in_base), False
        if not 0 <= self._pin - _bases[id // 4] < _BLOCK_PINS - 1:
            raise ValueError("pin not within gpio_base range")

    def active(self, value=None):
        if value is not None:
            self._active = bool(value)
        return self._active

    def rx_fifo(self):
        return _FIFO_WORDS if self._active else 0

    def get(self, into):
        while not self._active:
            link.sleep(1000)
        into[0] = encoder_count(self._pin, self._pin + 1)
