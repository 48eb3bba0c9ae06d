"""A push button between a pin and ground."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

_DOWN_MS = const(30)  # so two samples: a spike from the motors is no press
_UP_MS = const(200)  # longer than the worst switch bounces


class Button:
    """One that is down at power-on, or stuck, counts for nothing until it has been let go."""

    def __init__(self, pin: "Pin") -> None:
        self._pin = pin
        self.down = self._spent = not pin.value()
        self.presses = self._steady_ms = 0
        self.muted = False  # presses are counted, and not told of

    def pressed(self, dt_ms: int) -> bool:
        """True once for each press. Call it on every tick."""
        down = not self._pin.value()
        if not (down or self.down or self._spent):
            return False
        if down != self.down:
            self.down, self._steady_ms = down, _DOWN_MS // 2
            return False
        self._steady_ms = min(self._steady_ms + dt_ms, _UP_MS)
        if down and not self._spent and self._steady_ms >= _DOWN_MS:
            self._spent = True
            self.presses += 1
            return not self.muted
        if not down and self._steady_ms == _UP_MS:
            self._spent = False
        return False
