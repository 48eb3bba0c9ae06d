"""Random kernels run on an emulated core before and after, and must do just the same."""

import random
import subprocess

import mpy_cross
import pytest
from rp2040py.rp2040 import RP2040

from trundle.image.tighten import mpy, tighten, tighten_function

CODE, TABLE, FUNCTION, ARGUMENTS, BUFFER = (0x20000000 + 0x4000 * n for n in range(5))
STACK, SERVICES, HOME = 0x20040000, 0x20030000, 0x20031000
CALL, DIVIDE, MODULO = 27, 46, 47  # in MicroPython's table of services
NAMES = "abcdef"


def expression(rng, depth=3):
    if depth == 0 or rng.random() < 0.2:
        numbers = (0, 1, 7, 8, 255, 256, -1, -300, 65535, 180000, rng.randrange(-(2**29), 2**29))
        return rng.choice(NAMES) if rng.random() < 0.7 else f"int({rng.choice(numbers)})"
    x, y = expression(rng, depth - 1), expression(rng, depth - 1)
    return rng.choice(
        [
            *(f"({x} {sign} {y})" for sign in "+-*&|^"),
            f"({x} {rng.choice(('<<', '>>'))} {rng.choice((0, 1, 14, 31, f'({y} & 15)'))})",
            f"(int({x}) {rng.choice(('//', '%'))} (int({y}) | 1))",
            f"({x} if {condition(rng, depth - 1)} else {y})",
            f"int({cell(rng, x)})",
            f"int(other({x}, {y}))",
        ]
    )


def cell(rng, index):
    pointer = rng.choice(("words", "ptr16(words)", "ptr8(words)"))
    return f"{pointer}[{rng.choice((f'{index} & 255', rng.randrange(32), rng.randrange(400)))}]"


def condition(rng, depth):
    x, y = expression(rng, depth), expression(rng, depth)
    test = f"int({x}) {rng.choice(('<', '<=', '==', '!=', '>', '>='))} int({y})"
    if depth and rng.random() < 0.4:
        return f"({test} {rng.choice(('and', 'or', 'and not'))} {condition(rng, depth - 1)})"
    return test if rng.random() < 0.8 else f"int({x})"


def block(rng, depth):
    for _ in range(rng.randint(1, 3)):
        name, other, value = rng.choice(NAMES), rng.choice(NAMES), expression(rng, 2)
        kind = rng.randrange(7 if depth else 4)
        if kind < 4:
            yield (
                f"{name} = {value}",
                f"{name}, {other} = {other}, {value}",
                f"{cell(rng, name)} = {value}",
                f"{cell(rng, name)} += {value}",
            )[kind]
            continue
        yield f"for i{depth} in range(3):" if kind == 4 else f"if {condition(rng, 1)}:"
        yield from (" " + line for line in block(rng, depth - 1))
        if kind == 4:
            yield f" if {condition(rng, 0)}: {rng.choice(('break', 'continue', 'return a'))}"
        elif kind == 5:
            yield "else:"
            yield from (" " + line for line in block(rng, depth - 1))


def kernel(seed):
    rng = random.Random(seed)
    arguments = [f"{name}: int" for name in NAMES]
    arguments.insert(rng.choice((0, 6)), "words: ptr32")
    body = "".join(f" {line}\n" for line in (*block(rng, 2), f"return {expression(rng)}"))
    return f"@micropython.viper\ndef f({', '.join(arguments)}) -> int:\n{body}"


def compiled(source, folder):
    (folder / "k.py").write_text(source)
    assert (
        mpy_cross.run("-march=armv6m", str(folder / "k.py"), stderr=subprocess.STDOUT).wait() == 0
    )
    return (folder / "k.mpy").read_bytes()


def machine_code(module):
    found = []
    assert mpy.rewrite(module, lambda code: found.append(code) or code) == module
    return found


def run(chip, code, arguments, memory):
    """The result, the registers that must be kept, the calls made, and the buffer."""
    core, calls = chip.core, []
    registers = core.registers
    for address, data in ((CODE, code), (BUFFER, memory)):
        chip.sram[address - CODE : address - CODE + len(data)] = data
    for place, value in enumerate(arguments):
        chip.write_uint32(ARGUMENTS + 4 * place, value)
    for number, value in enumerate((FUNCTION, len(arguments), 0, ARGUMENTS, 4, 5, 6, 7)):
        registers[number] = value
    registers[13], registers[14], registers[15] = STACK, HOME | 1, CODE
    while registers[15] != HOME:
        if registers[15] < SERVICES:
            core.execute_instruction()
            continue
        service = (registers[15] - SERVICES) // 4
        x, y = (registers[n] - (registers[n] >> 31 << 32) for n in (0, 1))
        if service == CALL:
            calls.append([chip.read_uint32(registers[2] + 4 * n) for n in range(y)])
            x = sum(calls[-1])
        x = x // y if service == DIVIDE else x % y if service == MODULO else x
        for number, value in enumerate((x & 0xFFFFFFFF, 0xBAD1, 0xBAD2, 0xBAD3)):
            registers[number] = value
        registers[15] = registers[14] & ~1
    left = bytes(chip.sram[BUFFER - CODE : BUFFER - CODE + len(memory)])
    return [registers[n] for n in (0, 4, 5, 6, 7, 13)], calls, left


@pytest.fixture(scope="module")
def chip():
    chip = RP2040()
    for offset in (0, 4, 8, 12):  # every way from the function's object leads to the table
        chip.write_uint32(FUNCTION + offset, FUNCTION + 64)
        chip.write_uint32(FUNCTION + 64 + offset, FUNCTION + 128)
        chip.write_uint32(FUNCTION + 128 + offset, TABLE)
    for service in range(80):
        chip.write_uint32(TABLE + 4 * service, SERVICES + 4 * service | 1)
    return chip


def test_kernels_do_the_same_in_far_less_code(chip, tmp_path, seeds=range(60)):
    sizes = [0, 0]
    for seed in seeds:
        source, rng = kernel(seed), random.Random(seed)
        module = compiled(source, tmp_path)
        (before,), (after,) = machine_code(module), machine_code(tighten(module))
        sizes = [sizes[0] + len(before), sizes[1] + len(after)]
        for bits in (1, 3, 32):
            arguments, memory = [rng.getrandbits(bits) for _ in NAMES], rng.randbytes(1600)
            arguments.insert(0 if "(words:" in source else 6, BUFFER)
            old, new = (run(chip, code, arguments, memory) for code in (before, after))
            assert new == old, source
    assert sizes[1] < 0.75 * sizes[0]


@pytest.mark.parametrize("body", ["yield x", "try: x()\n except OSError: pass"])
def test_code_that_is_not_understood_is_left_alone(body, tmp_path):
    constants = "T = (1.5, b'x', 'a long text, which is no name', 2**70, None, (1,))\n"
    module = compiled(f"{constants}@micropython.native\ndef f(x):\n {body}\n", tmp_path)
    assert machine_code(module) and tighten(module) == module
    assert tighten_function(b"\xff\xff") == b"\xff\xff"
