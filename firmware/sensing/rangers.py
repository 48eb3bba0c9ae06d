"""The IR rangers' readings. A reading costs the chip dearly, so rangers take turns."""

from control.fixed import clamp
from control.signals import NO_NEWS, TICK_MS
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.base import Board
    from control.signals import Senses

NEEDS = "ir"

_READS_A_TICK = const(4)  # that the chip can afford
_UPDATE_MS = const(40)  # a ranger has a new value about this often
_MOST_UPDATES = const(3)  # between two readings of a ranger; more, and its death would be seen late


class InfraredReader:
    """Those on the turret are read on every tick, and the fixed ones as often as they update.

    The map can take few of the fixed ones' readings where there are many, or where the turret scans
    with two or more, so they are then read less often. With none on a turret they are all that
    there is: a few are then read on every tick, which halves the doubt in when each measured.
    """

    settled = True

    def __init__(self, board: "Board", senses: "Senses") -> None:
        self._board, self._senses = board, senses
        self._unread_ms = [0] * len(board.rangers)
        self._tick = 0
        self._on_turret = [mount.on_turret for mount in board.chassis.rangers]
        panned = sum(self._on_turret)
        fixed, update_ticks = len(board.rangers) - panned, _UPDATE_MS // TICK_MS
        # Ticks between a fixed one's readings.
        if panned > 1:
            self._period = update_ticks * clamp(fixed, 2, _MOST_UPDATES)
        elif len(board.rangers) > _READS_A_TICK:
            self._period = 2 * update_ticks
        else:
            self._period = update_ticks if panned else 1

    def read(self, dt_ms: int) -> None:
        board, senses = self._board, self._senses
        if board.behind:
            self._skip(dt_ms)
            return
        self._tick = tick = (self._tick + 1) % self._period
        period = self._period if board.motors.powered else 1
        ranges_mm, unread_ms, on_turret = senses.ir_mm, self._unread_ms, self._on_turret
        i = 0
        for ranger in board.rangers:
            if on_turret[i] or not (i - tick) % period:
                ranges_mm[i] = ranger.read_mm(unread_ms[i] + dt_ms)
                senses.ir_age_ms[i] = ranger.age_ms
                unread_ms[i] = 0
            else:
                ranges_mm[i] = NO_NEWS
                unread_ms[i] += dt_ms
            i += 1

    def _skip(self, dt_ms: int) -> None:
        """Mapping the readings is most of a tick's work. No ranger loses its turn."""
        self._board.behind = False
        for i in range(len(self._unread_ms)):
            self._senses.ir_mm[i] = NO_NEWS
            self._unread_ms[i] += dt_ms
