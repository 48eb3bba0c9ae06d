"""A quadrature encoder on a wheel. The chip's hardware counts all four edges."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_FRACTION_BITS = const(8)  # of a count's length


class QuadratureEncoder:
    dead = False  # two wires cannot say so: only a wheel that should turn, and does not

    def __init__(self, count: "Callable[[], int]", counts_in_10_turns: int) -> None:
        self.total_um = 0  # wraps at 2**29
        self._count, self._counts_in_10_turns = count, counts_in_10_turns
        self._last = count()
        self._step = self._carry = 0

    def calibrate(self, turn_um: int) -> None:
        """How far one turn that counts up rolls forward; negative if it rolls back."""
        self._step = (10 * turn_um << _FRACTION_BITS) // self._counts_in_10_turns

    def read_um(self, _dt_ms: int) -> int:
        """Rolled since the last call."""
        last, self._last = self._last, self._count()
        rolled = self._carry + (self._last - last) * self._step
        um, self._carry = rolled >> _FRACTION_BITS, rolled & (1 << _FRACTION_BITS) - 1
        self.total_um = self.total_um + um & 0x1FFFFFFF
        return um
