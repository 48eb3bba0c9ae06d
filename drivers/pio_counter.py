"""Counts a quadrature signal in a PIO state machine of an RP2040 or RP2350."""

# The assembler lends the program its instructions.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, untyped-decorator, no-untyped-call, attr-defined"

from array import array

import rp2
from machine import Pin

from filters.native import const

_HZ = const(2_000_000)  # a sample takes 11 cycles at most, so 180000 edges a second are counted
_BLOCK_PINS = const(32)  # that a block reaches: from GP0, or on an RP2350B from GP16
_HIGH_BASE = const(16)
_MACHINES_A_BLOCK = const(4)


@rp2.asm_pio()
def count_edges() -> None:
    """X is the count, which rises when the lower pin leads. Y holds the last levels.

    The old levels and the new make a number of four bits, and it jumps to that address. So this
    table must lie at 0, and the program is padded to fill its block.
    """
    jmp("sample")  # 00 to 00
    jmp("up")  # 00 to 01
    jmp("down")  # 00 to 10
    jmp("sample")  # 00 to 11: an edge was missed, and the direction is unknown
    jmp("down")  # 01 to 00
    jmp("sample")
    jmp("sample")
    jmp("up")  # 01 to 11
    jmp("up")  # 10 to 00
    jmp("sample")
    jmp("sample")
    jmp("down")  # 10 to 11
    jmp("sample")
    jmp("down")  # 11 to 01
    jmp("up")  # 11 to 10
    jmp("sample")

    label("sample")
    mov(isr, x)
    push(noblock)  # which empties the ISR, even when the FIFO is full
    in_(y, 2)
    in_(pins, 2)
    mov(y, isr)
    mov(pc, isr)

    label("down")
    jmp(x_dec, "sample")
    jmp("sample")

    label("up")  # there is no increment, but x + 1 is ~(~x - 1)
    mov(x, invert(x))
    jmp(x_dec, "inverted")
    label("inverted")
    mov(x, invert(x))
    jmp("sample")

    nop()
    nop()
    nop()
    nop()


class PioCounter:
    def __init__(self, machine_id: int, a: int, b: int) -> None:
        """The two pins are neighbours. It counts up when `a` leads."""
        inputs = [Pin(pin, Pin.IN, Pin.PULL_UP) for pin in sorted((a, b))]
        self._sign = 1 if a < b else -1
        self._word = array("i", [0])  # `get` with no buffer would allocate for a negative count
        self._machine = rp2.StateMachine(machine_id, count_edges, freq=_HZ, in_base=inputs[0])
        self._machine.active(1)

    def value(self) -> int:
        """What waits in the FIFO is stale. A running machine sends the next within microseconds."""
        machine = self._machine
        if machine.active():
            for _ in range(machine.rx_fifo() + 1):
                machine.get(self._word)
        return self._word[0] * self._sign


def pio_counters(pairs: "tuple[tuple[int, int], ...]") -> "list[PioCounter]":
    """For up to four encoders. They take block 0, and block 1 for pins that it does not reach."""
    blocks = [int(max(pair) >= _BLOCK_PINS) for pair in pairs]
    if any(blocks):
        rp2.PIO(1).gpio_base(Pin(_HIGH_BASE))
    return [PioCounter(blocks[i] * _MACHINES_A_BLOCK + i, *pair) for i, pair in enumerate(pairs)]
