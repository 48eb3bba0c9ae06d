"""The start button: press to start, and press to stop."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from drivers.button import Button

_HANDS_OFF_MS = const(700)  # after a press, before the robot may move
_REFUSAL_BEEP_MS = const(480)


def press(firmware: "Any") -> None:
    """As if the command were typed, so the answer goes to whoever listens."""
    if firmware.run.phase != "IDLE":
        firmware.console.commands.insert(0, "stop")
    else:
        firmware.console.commands.append("start")


class ButtonReader:
    def __init__(self, firmware: "Any", button: "Button") -> None:
        self._firmware, self._button = firmware, button
        self._wait_ms = 0

    @property
    def settled(self) -> bool:
        return self._wait_ms <= 0

    def read(self, dt_ms: int) -> None:
        run = self._firmware.run
        if self._button.pressed(dt_ms):
            self._wait_ms = 0 if run.active else _HANDS_OFF_MS
            press(self._firmware)
        elif self._wait_ms > 0:
            self._wait_ms -= dt_ms
            if self._wait_ms <= 0 and not run.active:  # with no laptop, nobody reads the refusal
                run.beep_ms = _REFUSAL_BEEP_MS
