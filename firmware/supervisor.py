"""Decides, on every tick of a run, whether it may go on. standby/faults.py puts that in words."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.base import Board

_SAGGING_MS = const(600)  # the battery must stay below a limit this long


class Supervisor:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self.watch_battery(0, 0)

    def watch_battery(self, low_mv: int, flat_mv: int) -> None:
        self.battery_low = False
        self._low_mv, self._flat_mv = low_mv, flat_mv
        self._low_ms = self._flat_ms = 0

    def check(self, dt_ms: int) -> "str | None":
        """The name of the fault that must end the run now, if there is one."""
        mv = self._board.battery.loaded_mv
        self._low_ms = low_ms = self._low_ms + dt_ms if mv < self._low_mv else 0
        self._flat_ms = flat_ms = self._flat_ms + dt_ms if mv < self._flat_mv else 0
        if low_ms >= _SAGGING_MS:
            self.battery_low = True
        return "battery_flat" if flat_ms >= _SAGGING_MS else self._board.dead_part()
