"""What a Roomba feels, its charge, and its Clean button, which starts and stops a run."""

from control.touch import LIFTED
from filters.native import const
from firmware.sensing.button import ButtonReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board
    from control.signals import Senses

_LIFTED_MS = const(200)  # a wheel's switch may bounce for less
_LONGEST_CARRY_MS = const(30_000)  # after which it is taken to hang over an edge
_LET_GO_MS = const(800)  # after it is put down
_GAUGE_MS = const(200)  # between readings of the battery


class RoombaReader:
    rest_ms = 400  # for its wheels to stop

    def __init__(self, firmware: "Any", board: "Board", senses: "Senses") -> None:
        self.settled = True
        self._firmware, self._board, self._senses = firmware, board, senses
        self._gauge_ms = 0
        self._button = ButtonReader(firmware, board.motors)
        self._demands = firmware.rover.demands
        self._demands.dock = self._buzzing = False
        self._lifted_ms = self._letting_go_ms = 0

    def read(self, dt_ms: int) -> None:
        roomba, senses, run = self._board.motors, self._senses, self._firmware.run
        roomba.poll(dt_ms)
        senses.touch = roomba.touch
        senses.forward_um = senses.travel_um = roomba.travel_um
        self._gauge_ms -= dt_ms
        if self._gauge_ms <= 0:
            self._gauge_ms = _GAUGE_MS
            senses.battery_mv, senses.charge_permille = roomba.mv, roomba.charge_permille()
        if senses.touch & LIFTED or self._lifted_ms or self._letting_go_ms > 0:
            self._feel_carry(dt_ms)
        if self._demands.buzzer and not self._buzzing:
            roomba.beep()
        self._buzzing = self._demands.buzzer
        if not run.active:
            self._demands.dock = False
        roomba.seeks_dock = self._demands.dock and not run.paused
        if self._board.fan is not roomba:  # it has a second fan, on a pin
            roomba.value(self._demands.fan and not run.paused)
        if roomba.played or not self.settled:
            self._button.read(dt_ms)
            self.settled = self._button.settled

    def _feel_carry(self, dt_ms: int) -> None:
        """A run that cannot outlast a carry is not told of it, and ends in `wheel_drop`."""
        run, senses = self._firmware.run, self._senses
        lifted = senses.touch & LIFTED == LIFTED
        self._lifted_ms = min(self._lifted_ms + dt_ms, _LONGEST_CARRY_MS) if lifted else 0
        if _LIFTED_MS < self._lifted_ms < _LONGEST_CARRY_MS:
            self._letting_go_ms = _LET_GO_MS
        elif self._letting_go_ms > 0:
            self._letting_go_ms -= dt_ms
        senses.carried = self._letting_go_ms > 0 and (run.relocates or not run.active)
