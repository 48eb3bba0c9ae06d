"""The Open Interface, byte by byte: modes, driving, queries and the stream."""

import struct

from trundle.sim.body import FRAME_S
from trundle.sim.chance import stream
from trundle.sim.devices.create.body import CreateBody
from trundle.sim.devices.create.docking import Orders, seek_dock
from trundle.sim.devices.create.sensors import FULL_V, Model, Sensors
from trundle.sim.devices.port import Port

OFF, PASSIVE, SAFE, FULL = range(4)
STREAM_US = 15_000
SLEEP_US = 300_000_000
SPEED_STEP_MM_S = 28.5
_TIGHT_MM = 170.0  # in safe mode, it will not back away from a cliff on a tighter arc
_MODES = {128: PASSIVE, 130: SAFE, 131: SAFE, 132: FULL, 133: PASSIVE}
_OWN_PROGRAMS = (134, 135, 136)  # spot, clean, and max clean or a demo
_SEEK_DOCK = 143
_BRUSHES = 7  # bits: the side brush, the fan and the main brush
_CHARGE_V_S = 0.0005  # two hours, from low to full
_CLEANING_MM_S = 285.0
_BAUD_PULSE_US = range(50_000, 500_001)  # three such on BRC choose the slow rate
_SONG_UNIT_US = 15_625
_SLOW_BAUD = 19200
_DATA_BYTES = {129: 1, 137: 4, 138: 1, 139: 3, 141: 1, 142: 1, 144: 3, 145: 4, 146: 4, 150: 1}
_DATA_BYTES |= {147: 1, 162: 2, 163: 4, 164: 4, 165: 1, 167: 15, 168: 3}


class OpenInterface:
    """It has no time-out: the wheels keep their last order for ever."""

    def __init__(self, body: CreateBody, model: Model, seed: int) -> None:
        self.baud = model.baud
        self.model = model
        self.mode = OFF
        self.asleep = False
        self.cleaning = False  # it drives by a program of its own, here straight on
        self.brushes = 0  # which of the three run
        self.has_brushes = True
        self.sings_until_us = 0
        self._songs_us: dict[int, int] = {}  # how long each one that is stored lasts
        self.muted = False  # the wire from it is cut
        self.damage = 0.002  # the share of frames in which a byte is lost or changed
        self.sensors = Sensors(body, model, seed)
        self.body = body
        self._rng = stream(seed, "create wire")
        self._wire = Port(model.baud // 10)
        self._heard = bytearray()
        self._streamed: list[int] = []
        self._streaming = False
        self._next_us = self._active_us = 0
        self._brc_fell_us: int | None = None
        self._baud_pulses = 0
        self._pressed = False
        self._docking: Orders | None = None
        body.before_frame = self._look_after_itself

    def take(self, now_us: int, most: int) -> bytes:
        self._next_us = max(self._next_us, now_us - 10 * STREAM_US)  # nobody was listening
        data = b""
        while self._streaming and self._next_us <= now_us:
            data += self._wire.take(self._next_us, most - len(data))
            self._wire.send(self._frame(self._next_us), self._next_us)
            self._next_us += STREAM_US
        data += self._wire.take(now_us, most - len(data))
        return b"" if self.muted else data

    def put(self, data: bytes, now_us: int) -> None:
        if self.asleep:
            return
        heard = self._heard
        heard += data
        while heard and len(heard) >= (size := _command_size(heard)):
            opcode, *values = heard[:size]
            del heard[:size]
            if self.mode != OFF or opcode == 128:
                self._obey(opcode, values, now_us)

    def wake(self, now_us: int) -> None:
        """The BRC pin was pulled low."""
        self.asleep, self._active_us = False, now_us

    def drive_brc(self, high: bool, now_us: int) -> None:
        if not high:
            self._brc_fell_us = now_us
            self.wake(now_us)
        elif self._brc_fell_us is not None:
            counts = now_us - self._brc_fell_us in _BAUD_PULSE_US
            self._baud_pulses, self._brc_fell_us = (self._baud_pulses + 1) * counts, None
            if self._baud_pulses == 3 and self.model.number == 2:
                self.baud = _SLOW_BAUD  # until its battery is pulled

    def _obey(self, opcode: int, values: list[int], now_us: int) -> None:
        if opcode in _MODES:
            self._enter(_MODES[opcode], now_us)
        elif opcode in _OWN_PROGRAMS:
            self._clean(now_us)
        elif opcode == _SEEK_DOCK:
            self._clean(now_us)
            self._docking = seek_dock(self.body, self._rng)
        elif opcode == 138 and self.mode >= SAFE and self.has_brushes:
            self.brushes = values[0] & _BRUSHES
        elif opcode == 144 and self.mode >= SAFE and self.has_brushes:
            main, side, fan = map(bool, values)
            self.brushes = side | fan << 1 | main << 2
        elif opcode == 140 and values[1]:
            self._songs_us[values[0]] = sum(values[3::2]) * _SONG_UNIT_US
        elif opcode == 141 and self.mode >= SAFE:
            self.sings_until_us = now_us + self._songs_us.get(values[0], 0)
        elif opcode in (7, 173) and self.model.number == 2:
            self._enter(OFF, now_us)
        elif opcode in (137, 145) and self.mode >= SAFE:
            first, second = struct.unpack(">hh", bytes(values))
            left, right = (second, first) if opcode == 145 else self._arc(first, second)
            self.body.orders_mm_s = _stepped(left), _stepped(right)
        elif opcode in (142, 149):
            packets = values if opcode == 142 else values[1:]
            self._wire.send(b"".join(self.sensors.read(packets, now_us, self.mode)), now_us)
        elif opcode in (148, 150):
            if opcode == 148:
                self._streamed = values[1:]
            self._streaming, self._next_us = bool(values[0]), now_us + STREAM_US

    def _enter(self, mode: int, now_us: int) -> None:
        self.mode, self._active_us = mode, now_us
        self._streaming &= mode != OFF
        if (mode != PASSIVE) if self.cleaning else (mode < SAFE):
            self.cleaning, self.body.orders_mm_s, self._docking = False, (0, 0), None
        if mode < SAFE:
            self.brushes = 0

    def _clean(self, now_us: int) -> None:
        self._enter(PASSIVE, now_us)
        self.cleaning, self.body.orders_mm_s = True, (_CLEANING_MM_S, _CLEANING_MM_S)
        self._docking = None

    def _arc(self, speed: int, radius: int) -> tuple[float, float]:
        if radius in (1, -1):
            return -speed * radius, speed * radius
        bend = 0 if radius in (0, 32767, -32768) else self.model.track_mm / 2 / radius
        return speed * (1 - bend), speed * (1 + bend)

    def _frame(self, now_us: int) -> bytes:
        read = self.sensors.read(self._streamed, now_us, self.mode)
        frame = bytearray((19, 0))
        for packet, data in zip(self._streamed, read):
            frame.append(packet)
            frame += data
        frame[1] = len(frame) - 2 & 255
        frame.append(-sum(frame) & 255)
        if self.damage and self._rng.random() < self.damage:
            at = self._rng.integers(len(frame))
            frame[at : at + 1] = self._rng.bytes(int(self._rng.integers(2)))
        return bytes(frame)

    def _look_after_itself(self) -> None:
        now_us, (left, right) = self.body.until_us, self.body.orders_mm_s
        docked = self.body.docked
        self.sensors.charging = docked and self.mode < SAFE
        if self.sensors.charging:
            self.body.resting_v = min(self.body.resting_v + _CHARGE_V_S * FRAME_S, FULL_V)
            self._active_us = now_us  # it does not sleep there
        if self._docking:
            self.body.orders_mm_s = next(self._docking, (0, 0))
            self.cleaning = not docked
        was_pressed, self._pressed = self._pressed, now_us < self.sensors.pressed_until_us
        if was_pressed and not self._pressed and self.mode < SAFE and self.model.number == 2:
            self._clean(now_us)  # its button is Clean
        elif self.mode == SAFE:
            switches = self.sensors.switches(now_us)
            tight = abs(left + right) * self.model.track_mm < 2 * _TIGHT_MM * abs(left - right)
            cliff = switches[9] or switches[10] or switches[11] or switches[12]
            if switches[7] & 0x1C or docked or (cliff and (left + right > 0 or tight)):
                self._enter(PASSIVE, now_us)
        elif self.mode == PASSIVE and self.model.number == 2:
            if now_us - self._active_us > SLEEP_US:
                self._enter(OFF, now_us)
                self.asleep = True


def _command_size(heard: bytearray) -> int:
    opcode = heard[0]
    if opcode in (148, 149):
        return 2 + (heard[1] if len(heard) > 1 else 0)
    if opcode == 140:  # a song
        return 3 + (2 * heard[2] if len(heard) > 2 else 0)
    return 1 + _DATA_BYTES.get(opcode, 0)


def _stepped(mm_s: float) -> float:
    return round(max(-500, min(mm_s, 500)) / SPEED_STEP_MM_S) * SPEED_STEP_MM_S
