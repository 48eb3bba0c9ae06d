"""An LDROBOT LD06 or LD19 on a UART. It spins and sends from power-on, and takes no orders."""

from drivers.ld_frames import MOST_BYTES, FrameDecoder
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import UART

LD_BAUD = const(230400)
LD_BUFFER_BYTES = const(3072)  # for the UART: 170 ms of frames

_BYTES_A_MS = const(18)
_WIRE_MS = const(2)  # a frame is sent after its last sample, and takes this long
_START_MS = const(4000)  # an LD19 sends nothing for its first 2 or 3 s
_SILENT_MS = const(200)  # later: the robot covers 10 cm
_SLOWEST_DEG_S = const(4 * 360)  # it is made for 5 to 13 turns a second


class LdLidar:
    """It stands in for an `Rplidar`."""

    model = firmware = health_code = 0  # it tells none of them

    def __init__(self, uart: "UART", upside_down: bool = False) -> None:
        self.decoder = FrameDecoder(upside_down)
        self.wanted = self.asked = False  # it spins whether or not they are set
        self.scanning = False
        self.trouble: str | None = None  # "silent", "garbled" or "still"
        self.age_ms = 0  # of the newest sample
        self.behind = False  # the last poll left bytes waiting
        self.decoded = 0  # samples since power-on, before they were thinned
        self._uart = uart
        self._patience_ms = _START_MS
        self._heard = 0  # bytes since the last frame

    def poll(self, dt_ms: int) -> int:
        """Returns the end of this tick's words in `decoder.samples`."""
        uart, decoder = self._uart, self.decoder
        waiting = uart.any()  # a read for more than this would block
        count = waiting if waiting < MOST_BYTES else MOST_BYTES
        count = count and uart.readinto(decoder.inlet, count) or 0
        end = decoder.decode(count)
        self.behind = waiting > count
        self.age_ms = _WIRE_MS + (waiting - count + decoder.held_bytes()) // _BYTES_A_MS
        self.decoded = 12 * decoder.frames()
        self._heard = 0 if end else min(self._heard + count, MOST_BYTES)
        if end and decoder.deg_s() >= _SLOWEST_DEG_S:
            self.scanning, self.trouble, self._patience_ms = True, None, _SILENT_MS
            return end
        self._patience_ms = max(self._patience_ms - dt_ms, 0)
        if not self._patience_ms:
            self.scanning = False
            self.trouble = "still" if end else "garbled" if self._heard == MOST_BYTES else "silent"
        return 0

    def off(self) -> None:
        """Only its supply can stop it."""
