"""Finds the machine code in a .mpy file of version 6, and puts other code in its place."""

import io
from collections.abc import Callable

_NATIVE, _VIPER, _ASSEMBLY = 1, 2, 3
_HAS_CHILDREN = 4
_INDEX_BYTES = 4  # ahead of a native function's code; its prelude follows the code
_STR, _BYTES, _TUPLE = 5, 6, 10


def rewrite(module: bytes, change: Callable[[bytes], bytes]) -> bytes:
    source = io.BytesIO(module)
    if source.read(4)[:2] != b"M\x06":
        return module
    names, constants = read_number(source), read_number(source)
    for _ in range(names):
        size = read_number(source)
        if not size & 1:  # else it is one that MicroPython has built in
            source.read((size >> 1) + 1)
    for _ in range(constants):
        _skip_constant(source)
    return module[: source.tell()] + _function(source, change)


def _skip_constant(source: io.BytesIO) -> None:
    kind = source.read(1)[0]
    if kind == _TUPLE:
        for _ in range(read_number(source)):
            _skip_constant(source)
    elif kind >= _STR:
        source.read(read_number(source) + (kind in (_STR, _BYTES)))


def _function(source: io.BytesIO, change: Callable[[bytes], bytes]) -> bytes:
    """With all that are defined inside it."""
    head = read_number(source)
    kind, code, after = head & 3, source.read(head >> 3), []
    if kind == _NATIVE:
        prelude_at = read_number(source)
        changed = code[:_INDEX_BYTES] + change(code[_INDEX_BYTES:prelude_at])
        code, after = changed + code[prelude_at:], [len(changed)]
    elif kind == _VIPER:
        code, after = change(code), [read_number(source)]
    elif kind == _ASSEMBLY:
        after = [read_number(source) for _ in range(3)]
    children = []
    if head & _HAS_CHILDREN:
        children = [_function(source, change) for _ in range(read_number(source))]
        after.append(len(children))
    return b"".join([_encode(len(code) << 3 | head & 7), code, *map(_encode, after), *children])


def read_number(source: io.BytesIO) -> int:
    value = 0
    while (byte := source.read(1)[0]) & 128:
        value = (value | byte & 127) << 7
    return value | byte


def _encode(value: int) -> bytes:
    digits = [value & 127]
    while value := value >> 7:
        digits.append(128 | value & 127)
    return bytes(reversed(digits))
