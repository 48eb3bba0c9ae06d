"""The PIO program itself, instruction by instruction, on an emulator that others wrote."""

import importlib
import os
import sys
import types
from collections import deque
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pioemu import State, emulate

from trundle.image.build import make_image
from trundle.sim.session import open_session

GRAY = (0b00, 0b01, 0b11, 0b10)  # of the two pins, as the lower one leads
LONGEST_LOOP = 11  # cycles
REGISTERS = {"pins": 0, "x": 1, "y": 2, "pc": 5, "isr": 6}


def assemble(program):
    """The encodings are those of the RP2040's datasheet, for the instructions that we use."""
    words, labels = [], {}

    def jmp(*arguments):
        words.append((arguments[0] << 5 if len(arguments) == 2 else 0, arguments[-1]))

    def mov(to, source):
        words.append((0xA000 | to << 5 | source, None))

    names = REGISTERS | {
        "x_dec": 2,
        "noblock": 0,
        "invert": lambda source: source | 8,
        "label": lambda name: labels.update({name: len(words)}),
        "jmp": jmp,
        "mov": mov,
        "nop": lambda: mov(REGISTERS["y"], REGISTERS["y"]),
        "in_": lambda source, bits: words.append((0x4000 | source << 5 | bits, None)),
        "push": lambda block: words.append((0x8000 | block << 5, None)),
    }
    types.FunctionType(program.__code__, names)()
    return [word | (labels[target] if target else 0) for word, target in words]


class StateMachine:
    """`rp2.StateMachine`. Cycles pass in `run`, and while `get` waits."""

    def __init__(self, id, program, *, freq, in_base):
        self.id, self.program, self.base, self.levels = id, program, in_base, 0
        self._state, self._active = State(), False

    def active(self, value=None):
        self._active = self._active if value is None else bool(value)
        return self._active

    def run(self, cycles):
        steps = emulate(
            self.program,
            stop_when=lambda *_: False,
            initial_state=self._state,
            input_source=lambda clock: self.levels,
            shift_isr_right=False,
        )
        for _ in range(cycles):
            self._state = next(steps)[1]

    def rx_fifo(self):
        return len(self._state.receive_fifo)

    def get(self, into):
        assert self._active, "this would block for ever"
        while not self.rx_fifo():
            self.run(1)
        word, *rest = self._state.receive_fifo
        self._state = replace(self._state, receive_fifo=deque(rest))
        into[0] = (word ^ 1 << 31) - (1 << 31)


class Pin(int):
    IN = PULL_UP = None

    def __new__(cls, number, *_):
        return super().__new__(cls, number)


@pytest.fixture(scope="module")
def driver():
    bases = {}
    rp2 = types.SimpleNamespace(
        asm_pio=lambda: assemble,
        StateMachine=StateMachine,
        PIO=lambda id: types.SimpleNamespace(gpio_base=lambda pin: bases.update({id: pin})),
        bases=bases,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "rp2", rp2)
        patch.setitem(sys.modules, "machine", types.SimpleNamespace(Pin=Pin))
        yield importlib.import_module("drivers.pio_counter")
        del sys.modules["drivers.pio_counter"]


def test_the_program_fills_its_block_so_that_its_table_lies_at_zero(driver):
    assert len(driver.count_edges) == 32


@settings(max_examples=15)
@given(
    st.lists(st.lists(st.sampled_from((1, 1, -1, -1, 0)), max_size=12), max_size=4), st.booleans()
)
def test_every_edge_counts_and_each_reading_is_fresh(driver, ticks, crossed):
    counter = driver.PioCounter(0, *((5, 4) if crossed else (4, 5)))
    machine, position = counter._machine, 0
    assert machine.base == 4
    for steps in ticks:
        for step in steps:
            position += step
            machine.levels = GRAY[position % 4]
            machine.run(LONGEST_LOOP)
        machine.run(5 * LONGEST_LOOP)  # which fills the FIFO
        assert counter.value() == (-position if crossed else position)


def test_a_step_of_two_edges_at_once_counts_as_none(driver):
    counter = driver.PioCounter(0, 4, 5)
    counter._machine.levels = 0b11
    counter._machine.run(6 * LONGEST_LOOP)
    assert counter.value() == 0


def test_a_stopped_machine_is_not_waited_for(driver):
    counter = driver.PioCounter(0, 4, 5)
    counter._machine.active(0)
    assert counter.value() == 0


def test_high_pins_get_a_block_whose_base_is_moved(driver):
    assert [c._machine.id for c in driver.pio_counters(((30, 31), (24, 25)))] == [0, 1]
    assert not driver.rp2.bases
    assert [c._machine.id for c in driver.pio_counters(((2, 3), (31, 32)))] == [0, 5]
    assert driver.rp2.bases == {1: 16}


@pytest.mark.skipif(not os.environ.get("TRUNDLE_UF2"), reason="TRUNDLE_UF2 names no UF2 file")
def test_micropythons_own_assembler_makes_the_same_words_of_the_built_module(driver):
    script = b"""import time
time.sleep_ms(200)
from drivers.pio_counter import pio_counters
import drivers.pio_counter as module
pio_counters(((2, 3), (7, 6)))
print("words", [list(x[0]) for x in module.__dict__.values() if isinstance(x, list)])
"""
    files = {name: data for name, data in make_image("xrp").files.items() if name != "boot.py"}
    image = replace(make_image("pico"), files=files | {"main.py": script})
    with open_session(image=image, chip=Path(os.environ["TRUNDLE_UF2"])) as session:
        assert session.wait_for("words").text == f"words {[driver.count_edges]}"
