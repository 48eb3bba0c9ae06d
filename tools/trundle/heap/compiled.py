"""What a compiled module leaves on the heap, read from its .mpy file."""

import io
from collections.abc import Collection
from dataclasses import dataclass, field

from trundle.image.tighten.mpy import read_number

_BLOCK_BYTES, _WORD_BYTES, _NAME_INDEX_BYTES = 16, 4, 2
_BYTECODE, _NATIVE, _VIPER, _ASSEMBLY = range(4)
_NUMBERS_AFTER_CODE = {_BYTECODE: 0, _NATIVE: 1, _VIPER: 1, _ASSEMBLY: 3}
_HAS_CHILDREN = 4
_STR, _BYTES, _TUPLE = 5, 6, 10
_LOAD_NAME = 0x11  # the first instruction of a class's body, and of no function

_FIRST_POOL_NAMES = 20  # each later pool holds twice as many
_POOL_HEAD_BYTES, _POOL_BYTES_A_NAME = 24, 6
_NAMES_IN_ROM = 55  # such as sleep_ms, less those made at run time; counted on the emulator


@dataclass
class Compiled:
    names: set[bytes] = field(default_factory=set)
    lasting_bytes: int = 0  # bytecode and constants, while the module is in memory
    machine_code_bytes: int = 0


def read_compiled(mpy: bytes) -> Compiled:
    source, module = io.BytesIO(mpy[4:]), Compiled()
    names, constants = read_number(source), read_number(source)
    for _ in range(names):
        size = read_number(source)
        if not size & 1:  # else every MicroPython has it built in
            module.names.add(source.read((size >> 1) + 1)[:-1])
    module.lasting_bytes = _blocks(_NAME_INDEX_BYTES * names) + _blocks(_WORD_BYTES * constants)
    module.lasting_bytes += sum(_constant_bytes(source) for _ in range(constants))
    _add_code(source, module, runs_once=True)
    return module


def name_bytes(names: Collection[bytes]) -> int:
    """MicroPython keeps each distinct name for ever, in pools that double."""
    count = max(len(names) - _NAMES_IN_ROM, 0)
    total = sum(len(name) + 1 for name in names) * count // max(len(names), 1)
    pool = _FIRST_POOL_NAMES
    while count > 0:
        total += _blocks(_POOL_HEAD_BYTES + _POOL_BYTES_A_NAME * pool)
        count, pool = count - pool, 2 * pool
    return total


def _blocks(size: int) -> int:
    return -(-size // _BLOCK_BYTES) * _BLOCK_BYTES


def _constant_bytes(source: io.BytesIO) -> int:
    kind = source.read(1)[0]
    if kind < _STR:
        return 0
    count = read_number(source)
    if kind == _TUPLE:
        items = sum(_constant_bytes(source) for _ in range(count))
        return _blocks(_WORD_BYTES * (2 + count)) + items
    is_text = kind in (_STR, _BYTES)
    source.read(count + is_text)
    return _BLOCK_BYTES + _blocks(count + 1) if is_text else 0


def _add_code(source: io.BytesIO, module: Compiled, runs_once: bool = False) -> None:
    """With all that is defined inside it. The body of a module or of a class is collected."""
    head = read_number(source)
    kind, code = head & 3, source.read(head >> 3)
    for _ in range(_NUMBERS_AFTER_CODE[kind]):
        read_number(source)
    children = read_number(source) if head & _HAS_CHILDREN else 0
    if kind != _BYTECODE:
        module.machine_code_bytes += _blocks(len(code))
    elif not runs_once and _first_instruction(code) != _LOAD_NAME:
        module.lasting_bytes += _blocks(len(code)) + 2 * _BLOCK_BYTES * children
    for _ in range(children):
        _add_code(source, module)


def _first_instruction(code: bytes) -> int:
    prelude = io.BytesIO(code)
    read_number(prelude)  # the signature
    skipped, digit, more = 0, 0, True
    while more:
        byte = prelude.read(1)[0]  # six bits of the size of its line table, and one of its cells'
        skipped += ((byte >> 1 & 63) << 6 * digit) + ((byte & 1) << digit)
        digit, more = digit + 1, byte >= 128
    return code[prelude.tell() + skipped]
