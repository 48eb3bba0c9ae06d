"""What a Create feels, how it is tilted, and its play button."""

from drivers.mpu import COUNTS_PER_G_BITS, add_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board
    from control.signals import Senses


class CreateReader:
    settled = True
    rest_ms = 400  # for its wheels to stop

    def __init__(self, firmware: "Any", board: "Board", senses: "Senses") -> None:
        self._firmware, self._board, self._senses = firmware, board, senses
        senses.forward_mg = senses.left_mg = 0
        self._left = memoryview(board.mpu.felt)[2:]

    def read(self, dt_ms: int) -> None:
        create, mpu, senses = self._board.motors, self._board.mpu, self._senses
        create.poll(dt_ms)
        senses.touch, senses.travel_um = create.touch, create.travel_um
        senses.forward_mg = add_words(mpu.felt, 1) * 1000 >> COUNTS_PER_G_BITS
        senses.left_mg = add_words(self._left, 1) * 1000 >> COUNTS_PER_G_BITS
        if create.played:
            run = self._firmware.run
            command = "resume" if run.paused else "pause" if run.active else "start"
            self._firmware.console.commands.append(command)
