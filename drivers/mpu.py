"""The MPU-6050, 6500, 9150 and 9250: the yaw gyro and the accelerometer.

The chip queues a gyro sample every 4 ms, so a late tick or a failed read loses nothing. A clone
whose queue stays empty is read from its data register instead.
"""

from filters.native import const, micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import I2C

DELAY_MS = const(3)  # of the low-pass filter

_GYRO_CONFIG = const(0x1B)
_ACCEL = const(0x3B)
_GYRO_Z = const(0x47)
_USER_CTRL = const(0x6A)
_FIFO_COUNT = const(0x72)
_FIFO_DATA = const(0x74)
_WHO_AM_I = const(0x75)
_RANGE_500_DPS = const(0x08)  # 65.5 counts per deg/s
_SET_UP = (
    (0x6B, 0x01),  # awake, clocked from the gyro
    (0x6C, 0x00),  # every axis on
    (0x1A, 0x02),  # 98 Hz low-pass filter
    (0x19, 0x03),  # 250 samples a second
    (_GYRO_CONFIG, _RANGE_500_DPS),
    (0x1C, 0x00),  # 2 g: 16384 counts per g
    (0x1D, 0x02),  # the same filter for a 6500's accelerometer; on a 6050, an unused threshold
    (0x37, 0x02),  # the compass, if there is one, joins our bus
    (0x23, 0x10),  # queue gyro Z alone
)
COUNTS_PER_G_BITS = const(14)  # 1 g, in the accelerometer's counts, is 2**14
_SAMPLE_MS = const(4)
_CHUNK = const(10)  # samples in one transfer
_FULL_BYTES = const(500)  # the smallest queue holds 512
_OVERDUE_MS = const(14)
_DEAD_MS = const(100)


class Mpu:
    def __init__(self) -> None:
        self.i2c: I2C | None = None
        self.address = self.identity = 0
        self.turned_udeg = self.span_ms = 0  # of the last poll that had news; bias included
        self.silent_ms = 0  # since then
        self.dead = True
        self.errors = 0
        self.felt = bytearray(6)  # the accelerometer's X, Y and Z registers, as of the last poll
        self._word = bytearray(2)
        self._bytes = bytearray(2 * _CHUNK)
        self._views = [memoryview(self._bytes)[: 2 * n] for n in range(_CHUNK + 1)]
        self._rate_mdps = self._spare = 0
        self._torn = False  # a transfer failed, and may have taken samples with it

    def connect(self, i2c: "I2C", sleep_ms: "Callable[[int], None]") -> None:
        """Finds the chip and sets it up, in 50 ms. `dead` says how that went."""
        self.i2c, self.dead = i2c, True
        for address in (0x68, 0x69) * 3:
            try:
                self.identity = i2c.readfrom_mem(address, _WHO_AM_I, 1)[0]
                self.address = address
                for register, value in _SET_UP:
                    i2c.writeto_mem(address, register, bytes((value,)))
                sleep_ms(50)
                self._restart_queue(i2c)
            except OSError:
                continue
            self.silent_ms = 0
            self.dead = False
            return

    def poll(self, dt_ms: int) -> bool:
        """Whether `turned_udeg` and `span_ms` are new. Counter-clockwise is positive."""
        i2c, word = self.i2c, self._word
        if self.dead or i2c is None:
            return False
        self.silent_ms += dt_ms
        self.turned_udeg = self.span_ms = 0
        try:
            i2c.readfrom_mem_into(self.address, _FIFO_COUNT, word)
            size = word[0] << 8 | word[1]
            if size >= _FULL_BYTES or (self._torn and size & 1):
                self._restart_queue(i2c)  # the boundary between samples is lost
                self._read_register(i2c)
            elif size > 1:
                self._read_queue(i2c, size >> 1)
            elif self.silent_ms >= _OVERDUE_MS:
                self._read_register(i2c)
            if self.span_ms:
                self.silent_ms = 0
                i2c.readfrom_mem_into(self.address, _ACCEL, self.felt)
        except OSError:
            self.errors += 1
            self.silent_ms = max(self.silent_ms - self.span_ms, 0)
        if self.span_ms:
            return True
        # One long tick with one failed read is not a dead bus.
        self.dead = self.silent_ms >= _DEAD_MS and self.silent_ms - dt_ms >= _DEAD_MS // 2
        return False

    def acceleration_mg(self, offsets_mg: "list[int]") -> "list[int] | None":
        """Forward, left and up. None if the read failed."""
        if self.i2c is None:
            return None
        try:
            raw = self.i2c.readfrom_mem(self.address, _ACCEL, 6)
        except OSError:
            return None
        return [
            (add_words(raw[2 * i :], 1) * 1000 >> COUNTS_PER_G_BITS) - offsets_mg[i]
            for i in range(3)
        ]

    def _read_queue(self, i2c: "I2C", samples: int) -> None:
        was_torn, self._torn = self._torn, True
        while samples:
            count = samples if samples < _CHUNK else _CHUNK
            i2c.readfrom_mem_into(self.address, _FIFO_DATA, self._views[count])
            counts = add_words(self._bytes, count)
            spare = counts % 131 * 8000 + self._spare  # one count for one sample is 8000/131 µdeg
            self.turned_udeg += counts // 131 * 8000 + spare // 131
            self._spare = spare % 131
            self.span_ms += count * _SAMPLE_MS
            samples -= count
        self._torn = False
        self._rate_mdps = self.turned_udeg // self.span_ms
        if was_torn and (lost_ms := self.silent_ms - self.span_ms) > _SAMPLE_MS:
            self.turned_udeg += self._rate_mdps * lost_ms
            self.span_ms += lost_ms

    def _read_register(self, i2c: "I2C") -> None:
        word = self._word
        i2c.readfrom_mem_into(self.address, _GYRO_CONFIG, word)
        if word[0] != _RANGE_500_DPS:
            return  # a dip in its supply has reset it, and it would report stillness for ever
        i2c.readfrom_mem_into(self.address, _GYRO_Z, word)
        rate_mdps = (add_words(word, 1) * 2000 + 65) // 131
        self.span_ms = min(self.silent_ms, 2000)
        self.turned_udeg = (rate_mdps + self._rate_mdps) // 2 * self.span_ms
        self._rate_mdps = rate_mdps

    def _restart_queue(self, i2c: "I2C") -> None:
        i2c.writeto_mem(self.address, _USER_CTRL, b"\x04")
        i2c.writeto_mem(self.address, _USER_CTRL, b"\x40")
        self._torn = False


@micropython.viper
def add_words(raw: object, count: int) -> int:
    """The sum of the first `count` signed, big-endian words."""
    data = ptr8(raw)
    total = 0
    while count > 0:
        count -= 1
        total += ((int(data[count << 1]) << 8 | int(data[count << 1 | 1])) ^ 0x8000) - 0x8000
    return total
