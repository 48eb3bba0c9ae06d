"""The iRobot Create 1 and Create 2, through their Open Interface. Nothing here waits.

The baud rate at which it answers tells which it is. It is driven in Safe mode, where it stops by
itself at a cliff, and rests in Passive mode, where it can charge.
"""

from array import array

from control.touch import CLIFFS, DROPS, STILL
from drivers.create_packets import (
    BUTTONS,
    DISTANCE,
    MODE,
    PACKETS,
    VOLTAGE,
    counted_um,
    put_speeds,
    touch_bits,
)
from drivers.create_stream import CHUNK_BYTES, Stream
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import UART, Pin

BAUDS = (57600, 115200)  # of the Create 1 and 2
PASSIVE, SAFE, FULL = b"\x80", b"\x83", b"\x84"
_STAND = b"\x91\0\0\0\0"
# These three are sent before the baud rate is known, and hold no command if heard at the other one.
# At twice the rate, only the bits 1001 would: Spot. At half, bytes are heard in pairs, and those
# are harmless if the first is even and the second has bits 5 and 6 clear. A zero is no command.
# Those in front complete one that a reset cut short, and Safe mode ends a cleaning of its own.
HALT = bytes(17) + _STAND + b"\0" + SAFE + PASSIVE
_PAUSE = b"\x96\0"  # of the stream
_QUESTION = b"\x8e\x07"  # the bumpers, which are one byte

_HELD_UM = const(1400)  # in a frame: wheels that are asked for more, and report none, are held
_FRAME_MS = const(15)
_BLIND_MS = const(70)  # with no frame for this long, the wheels wait
_DEAD_MS = const(400)
_CALL_STEP_MS = const(35)  # for a new mode to hold, or for an answer
_GUARD_MS = const(300)  # in Safe mode, after the button is let go
_MODE_MS = const(50)  # for a new mode to show in the stream
_WAKE_MS = const(60_000)  # a Create 2 sleeps after five minutes in Passive mode
_WAKE_PULSE_MS = const(1000)  # three pulses of 50 to 500 ms would set it to 19200 baud


class Create:
    """It serves as a board's `motors` and as its `battery`."""

    _more_packets: "tuple[int, ...]" = ()  # for the stream, of those that both models have
    _guard_mode = SAFE

    def __init__(self, open_uart: "Callable[[int], UART]", wake: "Pin | None") -> None:
        self.model = 2
        self.dead = True
        self.pulsing = False  # we have taken control of the wheels
        self.powered = False
        self.touch = 0  # bits of control/touch.py, of any frame in the last poll that had one
        self.travel_um = 0  # in the last poll
        self.played = False  # the button went down in the last poll
        self.mv = self.loaded_mv = 0
        self._open_uart, self._wake = open_uart, wake
        self._streams = [Stream(packets + self._more_packets) for packets in PACKETS]
        self._uart = open_uart(BAUDS[1])
        self._chunk = bytearray(CHUNK_BYTES)
        self._order = bytearray(_STAND)
        self._owed = array("i", (0, 0))  # what rounding to a step has kept from each wheel
        self._silent_ms = _DEAD_MS
        self._call_ms = self._mode_ms = self._wake_ms = 0
        self._call_step = self._heard = self._guard_ms = 0  # `_heard` counts bytes
        self._mode = PASSIVE
        self._passive = -1  # its number for that mode: some count one too high
        self._counts = array("i", (0, 0, 0))  # see `counted_um`
        self._pressed = self._told_mm_s = self._likely_mm_s = 0

    def poll(self, dt_ms: int) -> None:
        self.travel_um, self.played = 0, False
        if self._mode_ms:
            self._mode_ms = max(self._mode_ms - dt_ms, 0)
        self._silent_ms = min(self._silent_ms + dt_ms, _DEAD_MS)
        stream = self._streams[self.model - 1]
        count = self._uart.any()
        if self.dead:
            self._heard = min(self._heard + count, CHUNK_BYTES)
        while count > 0:
            # Asked for more than has come, the UART would wait for it.
            stream.add(self._chunk, self._uart.readinto(self._chunk, min(count, CHUNK_BYTES)) or 0)
            count -= CHUNK_BYTES
            while stream.next_frame():
                self._take(stream.values)
        self.dead = self._silent_ms == _DEAD_MS
        if self.dead and not self.pulsing:
            self._call_ms -= dt_ms
            if self._call_ms <= 0:
                self._call()
        elif self._pressed or self._guard_ms:
            self._guard_button(dt_ms)
        self._wake_ms += dt_ms
        if self._wake_ms >= (2 * _WAKE_PULSE_MS if self.dead else _WAKE_MS):
            self._wake_ms = 0
        if self._wake and self._wake_ms < _WAKE_PULSE_MS + dt_ms:
            self._wake.value(self._wake_ms >= _WAKE_PULSE_MS)

    def drive(self, wheel_mm_s: "list[int]") -> None:
        """Left, then right. Call it every tick."""
        left, right = wheel_mm_s[0], wheel_mm_s[1]
        if self._silent_ms >= _BLIND_MS:
            left = right = 0
        self.pulsing, self.powered = True, bool(left or right)
        self._told_mm_s = (left + right) // 2
        # Safe mode would not let it back or turn away from an edge.
        escaping = self.touch & (CLIFFS | DROPS) and self.powered and self._told_mm_s <= 0
        if self._change_mode(FULL if escaping else SAFE):
            put_speeds(self._order, self._owed, left, right)
            self._uart.write(self._order)

    def stop(self) -> None:
        self.powered, self._told_mm_s = False, 0
        if self.pulsing:
            self._uart.write(_STAND)

    def off(self) -> None:
        self._uart.write(HALT)
        self.pulsing = self.powered = False
        self._mode, self._told_mm_s = PASSIVE, 0

    def close(self) -> None:
        self.off()
        self._uart.write(_PAUSE)
        self._uart.flush()

    def _call(self) -> None:
        """The next step at one baud rate: Passive mode, a question, and the stream if it answers.

        Heard at the other rate, a request for the stream holds commands such as Spot.
        """
        step, self._call_ms = self._call_step, _CALL_STEP_MS
        self._call_step = (step + 1) % 4  # the last waits for a frame
        if step == 0:
            self.model = 3 - self.model
            self._uart = self._open_uart(BAUDS[self.model - 1])
            self._passive, self._counts[2] = -1, 0
            self.off()
        elif step == 1:
            self._heard = 0
            self._uart.write(_PAUSE + _QUESTION)
        elif step == 2 and self._heard == 1:
            self._uart.write(self._streams[self.model - 1].request)

    def _guard_button(self, dt_ms: int) -> None:
        """In Passive mode, the button would start the Create's own cleaning."""
        if self._pressed:
            if not (self._guard_ms or self.pulsing):
                self._uart.write(self._guard_mode)
            self._guard_ms = _GUARD_MS
        else:
            self._guard_ms = max(self._guard_ms - dt_ms, 0)
            if not (self._guard_ms or self.pulsing):
                self.off()

    def _change_mode(self, mode: bytes) -> bool:
        """Whether the wheels can be told their speeds in this tick."""
        passive = self._streams[self.model - 1].values[MODE] <= self._passive
        if mode is self._mode and (self._mode_ms or not passive):
            return True
        self._uart.write(mode)
        self._mode, self._mode_ms = mode, _MODE_MS
        return False

    def _take(self, values: "array[int]") -> None:
        if self._silent_ms:
            self._silent_ms = self._call_ms = self._call_step = self.touch = 0
        if self._passive < 0 or not self.pulsing:
            self._passive = min(values[MODE], self._passive if self._passive > 0 else 2)
        self.mv = self.loaded_mv = values[VOLTAGE]
        if values[BUTTONS] & 1:
            self._pressed = min(self._pressed + 1, 3)
            self.played = self.played or self._pressed == 2
        else:
            self._pressed = 0
        if self.model == 1:
            self.touch |= touch_bits(values) & ~STILL  # it cannot tell
            self.travel_um += self._rounded_um(values)
        else:
            self.touch |= touch_bits(values)
            self.travel_um += counted_um(values, self._counts)

    def _rounded_um(self, values: "array[int]") -> int:
        """A Create 1 drops the fraction of a millimetre in each frame. The command fills it in."""
        self._likely_mm_s += (self._told_mm_s - self._likely_mm_s + 2) // 4
        um = _signed(values[DISTANCE]) * 1000
        likely_um = self._likely_mm_s * _FRAME_MS if self.powered else um
        if not um and abs(likely_um) > _HELD_UM:
            return 0
        return max(um - (999 if um <= 0 else 0), min(likely_um, um + (999 if um >= 0 else 0)))


def _signed(word: int) -> int:
    return (word + 0x8000 & 0xFFFF) - 0x8000
