"""ST's LSM6DSO, register by register."""

import math
import struct

from trundle.sim.body import Body
from trundle.sim.chance import normals, stream
from trundle.sim.devices.mpu import BIAS_WALK_DPS

NAME, ADDRESS = "lsm6dso", 0x6B
FIFO_RATES, FIFO_MODE, WHO_AM_I = 0x09, 0x0A, 0x0F
ACCEL_CONTROL, GYRO_CONTROL, CONTROL = 0x10, 0x11, 0x12
STATUS, DATA, ACCEL, FIFO_STATUS, RATE_OFFSET, FIFO_ENTRY = 0x1E, 0x20, 0x28, 0x3A, 0x63, 0x78
ENTRY_BYTES = 7

_START_US = 35_000
_FIFO_BYTES = 512 * ENTRY_BYTES
_GYRO_TAG, _ACCEL_TAG = 1, 2
_STEPS_ON = 0x04
_FASTEST_RATE, _FASTEST_US = 10, 150  # each rate below it is half of the next
_DPS_A_COUNT = (8.75e-3, 17.5e-3, 35e-3, 70e-3)
_G_A_COUNT = (0.061e-3, 0.488e-3, 0.122e-3, 0.244e-3)
_MOST_RATE_OFFSET, _RATE_STEP = 20, 0.0015
_DELAY_US = 2500
_AXES = struct.Struct("<3h")
_unpack_acceleration = struct.Struct(">iH").unpack


class Lsm6dso:
    """Both sensors are sampled, and queued, at the gyro's rate."""

    bypassed = False  # it has no compass behind it

    def __init__(self, body: Body, seed: int) -> None:
        self.fifo = bytearray()
        self._body = body
        self._normal = normals(seed, "gyro")
        self._other_normal = normals(seed, "accelerometer")
        self._rate_offset = int(
            stream(seed, "imu clock").integers(-_MOST_RATE_OFFSET, _MOST_RATE_OFFSET + 1)
        )
        self._bias_dps = body.unit.gyro_biases_dps[2]
        self._rate_dps = 0.0
        self._pointer, self._ready_us, self._next_us = 0, _START_US, 0.0
        self.reset()

    def reset(self) -> None:
        """As after a dip in its supply."""
        self.registers = bytearray(128)
        self.registers[WHO_AM_I], self.registers[CONTROL] = 0x6C, _STEPS_ON
        self.registers[RATE_OFFSET] = self._rate_offset & 0xFF
        self.fifo.clear()
        self._overrun = self._stale = False

    def answers(self, now_us: int) -> bool:
        return now_us >= self._ready_us

    def sample_until(self, now_us: int) -> None:
        """Takes the samples that are due. The body's present frame must reach `now_us`."""
        registers, body, normal = self.registers, self._body, self._normal
        if not (rate := registers[GYRO_CONTROL] >> 4):
            self._next_us, self._stale = now_us, True
            return
        period_us = _FASTEST_US * 2 ** (_FASTEST_RATE - rate) / (1 + _RATE_STEP * self._rate_offset)
        queued = registers[FIFO_RATES] if registers[FIFO_MODE] & 7 else 0
        dps_a_count = _DPS_A_COUNT[registers[GYRO_CONTROL] >> 2 & 3]
        noise_dps = 0.5 if body.driving else 0.05
        while self._next_us <= now_us:
            self._next_us += period_us
            true_dps = math.degrees(body.wiring.in_imu_axes(0, 0, body.turn_rad_s)[2])
            true_dps *= body.unit.gyro_scale
            self._rate_dps += (true_dps - self._rate_dps) * period_us / (period_us + _DELAY_US)
            self._bias_dps += BIAS_WALK_DPS * math.sqrt(period_us / 1e6) * normal()
            rates = *body.unit.gyro_biases_dps[:2], self._rate_dps + self._bias_dps
            gyro = _packed([(dps + noise_dps * normal()) / dps_a_count for dps in rates])
            registers[DATA + 2 : ACCEL], registers[STATUS], self._stale = gyro, 0x07, True
            if queued >> 4:
                self.fifo += bytes([_GYRO_TAG << 3]) + gyro
            if queued & 15:
                self.fifo += bytes([_ACCEL_TAG << 3]) + self._acceleration()
        if len(self.fifo) > _FIFO_BYTES:
            del self.fifo[:-_FIFO_BYTES]
            self._overrun = True

    def write(self, data: bytes, now_us: int) -> None:
        """The first byte picks the register."""
        self._pointer = data[0] & 0x7F
        for value in data[1:]:
            register = self._step()
            if register == CONTROL and value & 1:
                self.reset()
            elif register < STATUS and register != WHO_AM_I:
                self.registers[register] = value
            if register == FIFO_MODE and not value & 7:
                self.fifo.clear()

    def read(self, count: int, now_us: int) -> bytes:
        registers, entries = self.registers, len(self.fifo) // ENTRY_BYTES
        registers[FIFO_STATUS], registers[FIFO_STATUS + 1] = entries & 255, entries >> 8
        registers[FIFO_STATUS + 1] |= self._overrun << 6
        self._acceleration()
        data = bytearray()
        for _ in range(count):
            register = self._step()
            if register == FIFO_ENTRY and self.fifo:
                registers[FIFO_ENTRY : FIFO_ENTRY + ENTRY_BYTES] = self.fifo[:ENTRY_BYTES]
                del self.fifo[:ENTRY_BYTES]
                self._overrun = False
            data.append(registers[register])
        return bytes(data)

    def acceleration_words(self) -> tuple[int, int]:
        """The bytes that a read of the accelerometer would give now: the first four, and two."""
        return _unpack_acceleration(self._acceleration())

    def _step(self) -> int:
        register = self._pointer
        if self.registers[CONTROL] & _STEPS_ON:
            last = register == FIFO_ENTRY + ENTRY_BYTES - 1
            self._pointer = FIFO_ENTRY if last else (register + 1) & 0x7F
        return register

    def _acceleration(self) -> bytes:
        registers, body = self.registers, self._body
        if self._stale and registers[ACCEL_CONTROL] >> 4:
            noise_g = 0.05 if body.driving else 0.004
            g_a_count = _G_A_COUNT[registers[ACCEL_CONTROL] >> 2 & 3]
            felt = zip(body.wiring.in_imu_axes(*body.felt_g()), body.unit.accel_offsets_g)
            gs = [g + offset_g + noise_g * self._other_normal() for g, offset_g in felt]
            registers[ACCEL : ACCEL + 6], self._stale = _packed([g / g_a_count for g in gs]), False
        return bytes(registers[ACCEL : ACCEL + 6])


def _packed(counts: list[float]) -> bytes:
    return _AXES.pack(*(min(max(round(each), -32768), 32767) for each in counts))
