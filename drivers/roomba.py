"""A Create or a Roomba as a vacuum: its brushes, its dock and its charge, beside the wheels."""

from control.touch import CLIFFS, DOCKED, DROPS
from drivers.create import FULL, PASSIVE, SAFE, Create
from drivers.create_packets import CAPACITY, CHARGE, VACUUM_PACKETS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import UART, Pin

_BRUSHES = b"\x8a\0", b"\x8a\x07"  # off, and on: the side brush, the fan and the main brush
_SEEK_DOCK = b"\x8f"
_BEEP = b"\x8c\0\x01\x54\x1a\x8d\0"  # stores song 0, a high C for 0.4 s, and plays it
_STANDING = [0, 0]


class Roomba(Create):
    """It serves as a board's `fan` and its `button` too."""

    _more_packets = VACUUM_PACKETS
    _guard_mode = FULL  # a charger ends Safe mode

    def __init__(self, open_uart: "Callable[[int], UART]", wake: "Pin | None") -> None:
        self.seeks_dock = False  # set it, and `drive` leaves the wheels to the Roomba's own program
        self._seeking = self._brushes = False
        self._brushes_told: bool | None = None
        super().__init__(open_uart, wake)

    def charge_permille(self) -> int:
        values = self._streams[self.model - 1].values
        return min(1000 * values[CHARGE] // (values[CAPACITY] or 1), 1000)

    def value(self, on: int) -> None:
        """Of the brushes and the fan."""
        self._brushes = bool(on)
        if not on and self._brushes_told:
            self._tell_brushes()

    def beep(self) -> None:
        """With its own speaker."""
        self._uart.write(_BEEP)

    def pressed(self, _dt_ms: int) -> bool:
        """Whether Clean went down in the last poll."""
        return self.played

    def drive(self, wheel_mm_s: "list[int]") -> None:
        touch = self.touch
        if self.seeks_dock:
            if not self._seeking:
                self._uart.write(_SEEK_DOCK)
                self.pulsing, self._seeking, self._mode = True, True, PASSIVE
            return
        self._seeking = False
        left, right = wheel_mm_s[0], wheel_mm_s[1]
        # Each return to Safe mode would let it creep a little further over an edge.
        if touch & (CLIFFS | DROPS | DOCKED) and left + right > 0:
            wheel_mm_s = _STANDING
        super().drive(wheel_mm_s)

    pulse = drive  # for the workshop, whose efforts are then mm/s

    def stop(self) -> None:
        if self._seeking:
            self._uart.write(SAFE)  # which ends its own program
        self.seeks_dock = self._seeking = False
        super().stop()

    def off(self) -> None:
        super().off()
        self.seeks_dock = self._seeking = False
        self._brushes_told = None
        if self._pressed:  # in Passive mode, letting go would start a cleaning of its own
            self._uart.write(FULL)

    def _change_mode(self, mode: bytes) -> bool:
        if not super()._change_mode(FULL if self.touch & DOCKED else mode):
            self._brushes_told = None  # Passive mode has switched them off
            return False
        if self._brushes_told is not self._brushes:
            self._tell_brushes()
        return True

    def _tell_brushes(self) -> None:
        self._uart.write(_BRUSHES[self._brushes])
        self._brushes_told = self._brushes
