"""The InvenSense MPU family, register by register."""

import math
import struct
from typing import NamedTuple

from trundle.sim.body import Body
from trundle.sim.chance import normals

SMPLRT_DIV, CONFIG, GYRO_CONFIG, ACCEL_CONFIG = 0x19, 0x1A, 0x1B, 0x1C
ACCEL_CONFIG_2 = 0x1D  # the later core filters its accelerometer apart from its gyro
FIFO_EN, INT_PIN_CFG, INT_STATUS, DATA = 0x23, 0x37, 0x3A, 0x3B
USER_CTRL, PWR_MGMT_1, FIFO_COUNT, FIFO_DATA, WHO_AM_I = 0x6A, 0x6B, 0x72, 0x74, 0x75

BIAS_WALK_DPS = 0.005  # per root second
_START_US = 100_000  # from power or a reset until it answers
_WAKE_US = 35_000
_ACCEL_BANDS_HZ = (460, 184, 92, 41, 20, 10, 5, 460)
_NOISE_BAND_HZ = 92  # at which the noise is as stated. A narrower filter gets no credit
_GYRO_Z_ONLY = 0x10
# Which bit of FIFO_EN stores which of the 14 data bytes.
_FIFO_SLICES = ((0x08, 0, 6), (0x80, 6, 8), (0x40, 8, 10), (0x20, 10, 12), (0x10, 12, 14))
_pack_word = struct.Struct(">h").pack
_pack_data = struct.Struct(">7h").pack
_unpack_acceleration = struct.Struct(">iH").unpack_from


class Model(NamedTuple):
    identity: int
    compass: str | None
    is_6500: bool  # the later core: awake at reset, a smaller FIFO, slower filters


MODELS = {
    "9150": Model(0x68, "AK8975", False),
    "6050": Model(0x68, None, False),
    "6500": Model(0x70, None, True),
    "9250": Model(0x71, "AK8963", True),
}
_DELAYS_US = {
    False: (980, 1900, 2800, 4800, 8300, 13400, 18600, 980),
    True: (970, 2900, 3900, 5900, 9900, 17850, 33480, 170),
}


class Mpu:
    def __init__(self, model: Model, body: Body, seed: int) -> None:
        self.model = model
        self.fifo = bytearray()
        self._body = body
        self._normal = normals(seed, "gyro")
        self._other_normal = normals(seed, "accelerometer")
        self._up = -1 if body.wiring.imu_upside_down else 1
        self._bias_dps = body.unit.gyro_biases_dps[2]
        self._rate_dps = 0.0
        self._gyro_z = 0
        self._pointer = 0
        self._reset(0)

    @property
    def bypassed(self) -> bool:
        """Whether the compass is joined to the host's bus."""
        return bool(self.registers[INT_PIN_CFG] & 0x02 and not self.registers[USER_CTRL] & 0x20)

    def answers(self, now_us: int) -> bool:
        i2c_off = self.model.is_6500 and self.registers[USER_CTRL] & 0x10
        return now_us >= self._ready_us and not i2c_off

    def sample_until(self, now_us: int) -> None:
        """Takes the samples that are due. The body's present frame must reach `now_us`."""
        if now_us < self._next_us:
            return
        registers, normal, body = self.registers, self._normal, self._body
        count = (now_us - self._next_us) // self._period_us + 1
        self._next_us += count * self._period_us
        if registers[PWR_MGMT_1] & 0x40:
            return
        self._bias_dps += BIAS_WALK_DPS * math.sqrt(count * self._period_us / 1e6) * normal()
        true_dps = math.degrees(body.turn_rad_s) * body.unit.gyro_scale * self._up
        noise_dps = 0.5 if body.driving else 0.05
        stored = registers[FIFO_EN] if registers[USER_CTRL] & 0x40 else 0
        rate_dps, fifo = self._rate_dps, self.fifo
        for _ in range(count):
            rate_dps += (true_dps - rate_dps) * self._smoothing
            counts = round((rate_dps + self._bias_dps + noise_dps * normal()) * self._per_dps)
            self._gyro_z = counts if -32768 <= counts <= 32767 else _saturate(counts)
            if stored == _GYRO_Z_ONLY:
                fifo += _pack_word(self._gyro_z)
            elif stored:
                data = self._data()
                fifo += b"".join(data[a:b] for bit, a, b in _FIFO_SLICES if stored & bit)
        self._rate_dps = rate_dps
        self._stale = True
        registers[INT_STATUS] |= 0x01
        size = 512 if self.model.is_6500 else 1024
        if len(fifo) > size:
            registers[INT_STATUS] |= 0x10
            refuses = self.model.is_6500 and registers[CONFIG] & 0x40
            del fifo[slice(size, None) if refuses else slice(-size)]

    def write(self, data: bytes, now_us: int) -> None:
        """The first byte picks the register."""
        self._pointer = data[0] & 0x7F
        for value in data[1:]:
            register, self._pointer = self._pointer, (self._pointer + 1) & 0x7F
            if register == PWR_MGMT_1 and value & 0x80:
                self._reset(now_us)
                return
            if register == PWR_MGMT_1 and self.registers[register] & ~value & 0x40:
                self._next_us = now_us + _WAKE_US
            if register == USER_CTRL:
                if value & 0x04:
                    self.fifo.clear()
                value &= ~0x07
            if not (INT_STATUS <= register <= 0x60 or register >= FIFO_COUNT):
                self.registers[register] = value
                self._configure()

    def read(self, count: int, now_us: int) -> bytes:
        start, registers = self._pointer, self.registers
        plain = min(count, FIFO_DATA - start) if start <= FIFO_DATA else count
        if self._stale and start < DATA + 14 and start + plain > DATA:
            registers[DATA : DATA + 14] = self._data()
            self._stale = False
        registers[FIFO_COUNT : FIFO_COUNT + 2] = len(self.fifo).to_bytes(2, "big")
        data = registers[start : start + plain] + self.fifo[: count - plain]
        del self.fifo[: count - plain]  # a burst stays at FIFO_DATA once it gets there
        if start <= INT_STATUS < start + plain:
            registers[INT_STATUS] = 0
        self._pointer = (start + plain) & 0x7F
        return bytes(data).ljust(count, b"\0")

    def acceleration_words(self) -> tuple[int, int]:
        """What a read of the accelerometer would give now: X with Y, and Z."""
        if self._stale:
            self.registers[DATA : DATA + 14] = self._data()
            self._stale = False
        return _unpack_acceleration(self.registers, DATA)

    def _reset(self, now_us: int) -> None:
        self.registers = bytearray(128)
        self.registers[PWR_MGMT_1] = 0x01 if self.model.is_6500 else 0x40
        self.registers[WHO_AM_I] = self.model.identity
        self.fifo.clear()
        self._stale = False
        self._ready_us = self._next_us = now_us + _START_US
        self._configure()

    def _configure(self) -> None:
        registers = self.registers
        low_pass = registers[CONFIG] & 7
        divider = 1 + registers[SMPLRT_DIV]
        if 1 <= low_pass <= 6:
            self._period_us = 1000 * divider
        else:
            self._period_us = 125 if self.model.is_6500 else 125 * divider
        delay_us = _DELAYS_US[self.model.is_6500][low_pass]
        self._smoothing = self._period_us / (self._period_us + delay_us)
        self._per_dps = (131.0, 65.5, 32.8, 16.4)[registers[GYRO_CONFIG] >> 3 & 3]

    def _data(self) -> bytes:
        """Accelerometer, temperature and gyro, as the 14 data registers hold them."""
        body, normal, up = self._body, self._other_normal, self._up
        noise_g, noise_dps = (0.05, 0.5) if body.driving else (0.004, 0.05)
        if self.model.is_6500:
            band_hz = _ACCEL_BANDS_HZ[self.registers[ACCEL_CONFIG_2] & 7]
            noise_g *= math.sqrt(max(band_hz / _NOISE_BAND_HZ, 1))
        per_g = 16384 >> (self.registers[ACCEL_CONFIG] >> 3 & 3)
        felt = zip(body.wiring.in_imu_axes(*body.felt_g()), body.unit.accel_offsets_g)
        values = [(g + offset_g + noise_g * normal()) * per_g for g, offset_g in felt]
        values.append((25 - 21) * 333.87 if self.model.is_6500 else (25 - 36.53) * 340)
        rolling, pitching, _ = body.carry.rates_rad_s if body.carry else (0.0, 0.0, 0.0)
        for rate, bias_dps in zip((rolling, up * pitching), body.unit.gyro_biases_dps):
            values.append((math.degrees(rate) + bias_dps + noise_dps * normal()) * self._per_dps)
        return _pack_data(*map(_saturate, values), self._gyro_z)


def _saturate(counts: float) -> int:
    return min(max(round(counts), -32768), 32767)
