"""Lets viper kernels run unchanged under CPython.

A kernel must give one result on the chip (32-bit words), on a laptop's MicroPython (64-bit words)
and under CPython (no word size). So no value in it may pass 32 bits, and:

- `ptr8` and `ptr16` load unsigned: use them on `bytearray` and `array("H")` only;
- `ptr32` goes with `array("i")`, but a 64-bit build loads it unsigned. Where a negative value is
  compared, shifted, divided or returned, load it as `words[i] << pad >> pad`, `pad = int(PAD)`.
"""

import sys

TYPE_CHECKING = False
PAD = 32 if sys.implementation.name == "micropython" and sys.maxsize >> 32 else 0

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias, TypeVar

    Function = TypeVar("Function", bound=Callable[..., Any])
    ptr8: TypeAlias = Any
    ptr16: TypeAlias = Any
    ptr32: TypeAlias = Any

    class micropython:
        @staticmethod
        def viper(function: Function) -> Function: ...

        @staticmethod
        def native(function: Function) -> Function: ...

    def const(value: int) -> int: ...

else:
    # MicroPython's compiler knows these by their spelling, and never looks the names up.
    def const(value):
        return value

    ptr8 = ptr16 = ptr32 = const

    class micropython:
        viper = native = staticmethod(const)
