"""The LSM6DSO and LSM6DSOX: the yaw gyro and the accelerometer, with the interface of mpu.py.

The chip queues a gyro sample every 4.8 ms, so a late tick or a failed read loses nothing.
"""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import I2C

_FIFO_MODE = const(0x0A)
_WHO_AM_I = const(0x0F)
_GYRO_CONTROL = const(0x11)
_GYRO_Z = const(0x26)
_ACCEL = const(0x28)
_FIFO_STATUS = const(0x3A)
_RATE_OFFSET = const(0x63)  # of this chip's clock, in steps of 0.15 %
_FIFO_ENTRY = const(0x78)
_IDENTITY = const(0x6C)
_208_HZ_500_DPS = const(0x54)
_SET_UP = (
    (0x12, 0x44),  # a reading's two bytes belong together, and the address steps on
    (0x10, 0x40),  # the accelerometer: 104 Hz, 2 g
    (_GYRO_CONTROL, _208_HZ_500_DPS),
    (0x09, 0x50),  # queue the gyro alone, at 208 Hz
)
_GYRO_TAG = const(1)
_HALF_MDPS_A_COUNT = const(35)  # ST's 17.5 mdeg/s: full scale is well short of 32768 counts
_UG_A_COUNT = const(61)
_SAMPLE_US = const(4800)
_MOST_ENTRIES = const(200)  # with more, which is a second's worth, the queue is begun again
_MOST_SPAN_MS = const(2000)
_WAKE_MS = const(80)  # the gyro's first samples are unfit
_OVERDUE_MS = const(15)
_DEAD_MS = const(100)


class Lsm6dso:
    ADDRESSES = "0x6a or 0x6b"

    def __init__(self) -> None:
        self.i2c: I2C | None = None
        self.address = self.identity = 0
        self.turned_udeg = self.span_ms = 0  # of the last poll that had news; bias included
        self.silent_ms = 0  # since then
        self.dead = True
        self.errors = 0
        self._felt = bytearray(6)
        self._word, self._axes, self._entry = bytearray(2), bytearray(6), bytearray(7)
        self._sample_us = _SAMPLE_US
        self._samples = self._counts = self._spare_us = 0  # read, and not yet reported

    def connect(self, i2c: "I2C", sleep_ms: "Callable[[int], None]") -> None:
        """Finds the chip and sets it up, in 80 ms. `dead` says how that went."""
        self.i2c, self.dead = i2c, True
        for address in (0x6B, 0x6A) * 3:
            try:
                self.identity = i2c.readfrom_mem(address, _WHO_AM_I, 1)[0]
                if self.identity != _IDENTITY:
                    continue
                self.address = address
                for register, value in _SET_UP:
                    i2c.writeto_mem(address, register, bytes((value,)))
                offset = (i2c.readfrom_mem(address, _RATE_OFFSET, 1)[0] ^ 0x80) - 0x80
                self._sample_us = _SAMPLE_US * 10_000 // (10_000 + 15 * offset)
                sleep_ms(_WAKE_MS)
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
            i2c.readfrom_mem_into(self.address, _FIFO_STATUS, word)
            entries = (word[1] & 3) << 8 | word[0]
            if entries > _MOST_ENTRIES:
                self._restart_queue(i2c)
                self._read_register(i2c)
            elif entries:
                self._read_queue(i2c, entries)
            elif self.silent_ms >= _OVERDUE_MS:
                self._read_register(i2c)
        except OSError:
            self.errors += 1
        if self.span_ms:
            self.silent_ms = 0
            return True
        # One long tick with one failed read is not a dead bus.
        self.dead = self.silent_ms >= _DEAD_MS and self.silent_ms - dt_ms >= _DEAD_MS // 2
        return False

    @property
    def felt(self) -> bytearray:
        """The accelerometer's X, Y and Z, high byte first as an MPU's; as before, if a read fails.

        It is read only when asked for, as two wheels have no use for it in a run.
        """
        felt, axes = self._felt, self._axes
        if self.i2c is not None and not self.dead:
            try:
                self.i2c.readfrom_mem_into(self.address, _ACCEL, axes)
                for i in range(6):
                    felt[i] = axes[i ^ 1]
            except OSError:
                self.errors += 1
        return felt

    def acceleration_mg(self, offsets_mg: "list[int]") -> "list[int] | None":
        """Forward, left and up. None if the read failed."""
        if self.i2c is None:
            return None
        try:
            raw = self.i2c.readfrom_mem(self.address, _ACCEL, 6)
        except OSError:
            return None
        return [_signed(raw, 2 * i) * _UG_A_COUNT // 1000 - offsets_mg[i] for i in range(3)]

    def _read_queue(self, i2c: "I2C", entries: int) -> None:
        """If a transfer fails, the samples before it wait for the next poll."""
        entry, address = self._entry, self.address
        for _ in range(entries):
            i2c.readfrom_mem_into(address, _FIFO_ENTRY, entry)
            if entry[0] >> 3 == _GYRO_TAG:
                self._counts += ((entry[6] << 8 | entry[5]) ^ 0x8000) - 0x8000
                self._samples += 1
        if samples := self._samples:
            span_us = self._spare_us + samples * self._sample_us
            self.span_ms, self._spare_us = span_us // 1000, span_us % 1000
            rate_mdps = (self._counts * _HALF_MDPS_A_COUNT + samples) // (2 * samples)
            self.turned_udeg = rate_mdps * self.span_ms
            self._samples = self._counts = 0

    def _read_register(self, i2c: "I2C") -> None:
        word = self._word
        i2c.readfrom_mem_into(self.address, _GYRO_CONTROL, word)
        if word[0] != _208_HZ_500_DPS:
            return  # a dip in its supply has reset it, and it would report stillness for ever
        i2c.readfrom_mem_into(self.address, _GYRO_Z, word)
        self.span_ms = min(self.silent_ms, _MOST_SPAN_MS)
        self.turned_udeg = _signed(word, 0) * _HALF_MDPS_A_COUNT // 2 * self.span_ms

    def _restart_queue(self, i2c: "I2C") -> None:
        i2c.writeto_mem(self.address, _FIFO_MODE, b"\x00")  # bypass, which empties it
        i2c.writeto_mem(self.address, _FIFO_MODE, b"\x06")  # continuous
        self._samples = self._counts = 0


def _signed(raw: "bytes | bytearray", at: int) -> int:
    return ((raw[at + 1] << 8 | raw[at]) ^ 0x8000) - 0x8000
