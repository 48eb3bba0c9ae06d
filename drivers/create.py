"""The iRobot Create 1 and Create 2, through their Open Interface. Nothing here waits.

The baud rate at which it answers tells which it is. It is driven in Safe mode, where it stops by
itself at a cliff, and rests in Passive mode, where it can charge.
"""

from control.touch import BUMPS, CLIFFS, DROPS, NEAR, STILL, STRAINED
from drivers.create_stream import CHUNK_BYTES, Stream
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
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

_BUMPS_AND_DROPS = const(7)
_WALL = const(8)
_CLIFF_LEFT = const(9)  # then front left, front right and right
_OVERCURRENT = const(14)
_BUTTONS = const(18)
_DISTANCE = const(19)
_VOLTAGE = const(22)
_MODE = const(35)
_LEFT_COUNT = const(43)
_RIGHT_COUNT = const(44)
_LIGHT_BUMPER = const(45)
_STASIS = const(58)
_SHARED = (_BUMPS_AND_DROPS, _WALL, 9, 10, 11, 12, _OVERCURRENT, _BUTTONS, _VOLTAGE, _MODE)
# Neither's angle is used, nor the Create 2's distance: each is wrong on some firmware.
_PACKETS = (_SHARED + (_DISTANCE,), _SHARED + (_LEFT_COUNT, _RIGHT_COUNT, _LIGHT_BUMPER, _STASIS))

_HELD_UM = const(1400)  # in a frame: wheels that are asked for more, and report none, are held
_FRAME_MS = const(15)
_BLIND_MS = const(70)  # with no frame for this long, the wheels wait
_DEAD_MS = const(400)
_CALL_STEP_MS = const(35)  # for a new mode to hold, or for an answer
_GUARD_MS = const(300)  # in Safe mode, after the button is let go
_MODE_MS = const(50)  # for a new mode to show in the stream
_WAKE_MS = const(60_000)  # a Create 2 sleeps after five minutes in Passive mode
_WAKE_PULSE_MS = const(1000)  # three pulses of 50 to 500 ms would set it to 19200 baud
_STEP_HALF_MM_S = const(57)  # the wheels know only multiples of 28.5 mm/s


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
        self._streams = [Stream(packets + self._more_packets) for packets in _PACKETS]
        self._uart = open_uart(BAUDS[1])
        self._chunk = bytearray(CHUNK_BYTES)
        self._order = bytearray(_STAND)
        self._owed = [0, 0]  # what rounding to a step has kept from each wheel
        self._silent_ms = _DEAD_MS
        self._call_ms = self._mode_ms = self._wake_ms = 0
        self._call_step = self._heard = self._guard_ms = 0  # `_heard` counts bytes
        self._mode = PASSIVE
        self._passive = -1  # its number for that mode: some count one too high
        self._counts = [-1, -1]
        self._pressed = self._told_mm_s = self._likely_mm_s = 0

    def poll(self, dt_ms: int) -> None:
        self.travel_um, self.played = 0, False
        self._mode_ms = max(self._mode_ms - dt_ms, 0)
        self._silent_ms = min(self._silent_ms + dt_ms, _DEAD_MS)
        stream = self._streams[self.model - 1]
        count = self._uart.any()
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
        if self._wake:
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
            self._put(1, right)
            self._put(3, left)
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
            self._passive = self._counts[0] = -1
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
        passive = self._streams[self.model - 1].values[_MODE] <= self._passive
        if mode is self._mode and (self._mode_ms or not passive):
            return True
        self._uart.write(mode)
        self._mode, self._mode_ms = mode, _MODE_MS
        return False

    def _put(self, at: int, mm_s: int) -> None:
        """Alternates between two steps, so that the mean is the speed asked for."""
        wanted = 2 * mm_s + self._owed[at >> 1] if mm_s else 0
        step = (wanted + _STEP_HALF_MM_S // 2) // _STEP_HALF_MM_S * _STEP_HALF_MM_S
        self._owed[at >> 1] = wanted - step
        mm_s = max(-500, min(step // 2, 500))
        self._order[at], self._order[at + 1] = mm_s >> 8 & 255, mm_s & 255

    def _take(self, values: "array[int]") -> None:
        if self._silent_ms:
            self._silent_ms = self._call_ms = self._call_step = self.touch = 0
        if self._passive < 0 or not self.pulsing:
            self._passive = min(values[_MODE], self._passive if self._passive > 0 else 2)
        touch = values[_BUMPS_AND_DROPS] & (BUMPS | DROPS)
        for i in range(4):
            touch |= (values[_CLIFF_LEFT + i] & 1) << 5 + i
        if values[_WALL] or values[_LIGHT_BUMPER]:
            touch |= NEAR
        if values[_OVERCURRENT] & 0x18:
            touch |= STRAINED
        if self.model == 2 and not values[_STASIS] & 3:
            touch |= STILL
        self.touch |= touch
        self.mv = self.loaded_mv = values[_VOLTAGE]
        self._pressed = min(self._pressed + 1, 3) if values[_BUTTONS] & 1 else 0
        self.played = self.played or self._pressed == 2
        self.travel_um += self._rounded_um(values) if self.model == 1 else self._counted_um(values)

    def _rounded_um(self, values: "array[int]") -> int:
        """A Create 1 drops the fraction of a millimetre in each frame. The command fills it in."""
        self._likely_mm_s += (self._told_mm_s - self._likely_mm_s + 2) // 4
        um = _signed(values[_DISTANCE]) * 1000
        likely_um = self._likely_mm_s * _FRAME_MS if self.powered else um
        if not um and abs(likely_um) > _HELD_UM:
            return 0
        return max(um - (999 if um <= 0 else 0), min(likely_um, um + (999 if um >= 0 else 0)))

    def _counted_um(self, values: "array[int]") -> int:
        counts, left, right = self._counts, values[_LEFT_COUNT], values[_RIGHT_COUNT]
        both = _signed(left - counts[0]) + _signed(right - counts[1]) if counts[0] >= 0 else 0
        counts[0], counts[1] = left, right
        return both * 2223 // 10  # a count is 0.4446 mm


def _signed(word: int) -> int:
    return (word + 0x8000 & 0xFFFF) - 0x8000
