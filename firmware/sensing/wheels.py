"""The heading and the way covered, from the encoders of two wheels."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.signals import Senses

NEEDS = "encoders"

_SCALE_BITS = const(4)  # taken off both sides of the quotient, to keep it a small integer
_MDEG_PER_RADIAN = const(3581)  # 57296, less those bits


class WheelHeading:
    def __init__(self) -> None:
        self.mdeg = self._carry = 0

    def update(self, gained_um: int, track_um: int) -> None:
        """The right wheel rolled so much further than the left."""
        track = track_um >> _SCALE_BITS
        turned = self._carry + gained_um * _MDEG_PER_RADIAN
        self.mdeg += turned // track
        self._carry = turned % track


class WheelReader:
    settled = True

    def __init__(self, board: "Any", senses: "Senses") -> None:
        self.heading = WheelHeading()
        self._board, self._senses = board, senses

    def read(self, dt_ms: int, _compass: object) -> None:
        board, senses, heading = self._board, self._senses, self.heading
        left_um, right_um = board.encoders[0].read_um(dt_ms), board.encoders[1].read_um(dt_ms)
        heading.update(right_um - left_um, board.chassis.track_um)
        senses.forward_um = left_um + right_um >> 1
        senses.turn_mdps = (heading.mdeg - senses.heading_mdeg) * 1000 // dt_ms
        senses.heading_mdeg = heading.mdeg
