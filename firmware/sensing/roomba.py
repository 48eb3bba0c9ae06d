"""What a Roomba adds to a Create's senses, and its Clean button, which starts and stops a run."""

from firmware.sensing.button import ButtonReader
from firmware.sensing.create import CreateReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board
    from control.signals import Senses


class RoombaReader(CreateReader):
    def __init__(self, firmware: "Any", board: "Board", senses: "Senses") -> None:
        super().__init__(firmware, board, senses)
        self._button = ButtonReader(firmware, board.motors)
        self._demands = firmware.rover.demands
        self._demands.dock = self._buzzing = False

    def read(self, dt_ms: int) -> None:
        super().read(dt_ms)
        roomba, senses, run = self._board.motors, self._senses, self._firmware.run
        senses.forward_um = senses.travel_um
        senses.battery_mv, senses.charge_permille = roomba.mv, roomba.charge_permille
        if self._demands.buzzer and not self._buzzing:
            roomba.beep()
        self._buzzing = self._demands.buzzer
        if not run.active:
            self._demands.dock = False
        roomba.seeks_dock = self._demands.dock and not run.paused
        if self._board.fan is not roomba:  # it has a second fan, on a pin
            roomba.value(self._demands.fan and not run.paused)

    def _read_button(self, dt_ms: int) -> None:
        self._button.read(dt_ms)
        self.settled = self._button.settled
