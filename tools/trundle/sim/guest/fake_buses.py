"""`machine`'s I2C and UART."""

import io

import link
import wire
from fake_pins import Pin, number, raise_alarm

_IMU_ADDRESS = link.config["imu_address"]
_IS_LSM6DSO = link.config["imu"] == "lsm6dso"
_ACCEL, _FIFO_COUNT, _FIFO_DATA = (0x28, 0x3A, 0x78) if _IS_LSM6DSO else (0x3B, 0x72, 0x74)
_ENTRY_BYTES = 7  # of an LSM6DSO's FIFO
_EIO, _ENODEV, _ETIMEDOUT = 5, 19, 110
_IS_RP2 = link.config["port"] == "rp2"
_NO_ANSWER = _EIO if _IS_RP2 else _ENODEV
_HAS_ADC = link.config["switched"] or link.config["direct"]
_POLL, _POLLIN, _POLLOUT = 3, 1, 4


class I2C:
    def __init__(self, id=0, *, scl=None, sda=None, freq=400_000, timeout=50_000):
        pins = [number(9 if scl is None else scl), number(8 if sda is None else sda)]
        in_hardware = _IS_RP2 and id >= 0 and scl is not None
        if in_hardware and [pin & 3 for pin in pins] != [2 * id + 1, 2 * id]:
            raise ValueError("bad SCL or SDA pin")
        self._wired = pins == link.config["i2c_pins"]
        self._byte_us = 9_000_000 // freq + 1
        self._timeout_us = timeout
        self._register = bytearray(1)
        for pin in pins:
            Pin(pin, Pin.ALT)

    def scan(self):
        return [address for address in range(8, 120) if not self._try(address, b"", b"")]

    def writeto(self, address, data, stop=True):
        self._transfer(address, data, b"")
        return len(data)

    def readfrom_into(self, address, into, stop=True):
        self._transfer(address, b"", into)

    def readfrom(self, address, count, stop=True):
        into = bytearray(count)
        self._transfer(address, b"", into)
        return bytes(into)

    def writeto_mem(self, address, register, data):
        count = len(data)
        if self._wired:
            self._register[0] = register
            link.tell(wire.I2C, address, count + 1)
            link.attach(self._register, 1)
            link.attach(data, count)
        self._raise(self._finish(b"", count + 1))

    def readfrom_mem(self, address, register, count):
        into = bytearray(count)
        self.readfrom_mem_into(address, register, into)
        return bytes(into)

    def readfrom_mem_into(self, address, register, into):
        if link.alarm and not _HAS_ADC:
            raise_alarm()
        if address != _IMU_ADDRESS or not self._wired or not self._from_copy(register, into):
            self._register[0] = register
            self._transfer(address, self._register, into)

    def _from_copy(self, register, into):
        """Each answer carries the IMU's FIFO and acceleration, to save three round trips a tick."""
        count, at = len(into), link.fifo_at
        held = link.fifo_end - at
        if held < 0 or link.now > link.fresh_until:
            return False
        if register == _FIFO_COUNT and count == 2:
            word = held // _ENTRY_BYTES << 8 if _IS_LSM6DSO else held  # its low byte comes first
            into[0], into[1] = word >> 8, word & 255
        elif register == _ACCEL and count == 6:
            tilt, up = link.answer[wire.TILT], link.answer[wire.UP]
            for i in range(4):
                into[i] = tilt >> 24 - 8 * i & 255
            into[4], into[5] = up >> 8, up & 255
        elif (
            register == _FIFO_DATA and count <= held and not (_IS_LSM6DSO and count % _ENTRY_BYTES)
        ):
            fifo = link.fifo
            for i in range(count):
                into[i] = fifo[at + i]
            link.fifo_at += count
            link.tell(wire.FIFO_TAKEN, 0, count)
        else:
            return False
        link.spend((count + 3) * self._byte_us)
        return True

    def _transfer(self, address, data, into):
        self._raise(self._try(address, data, into))

    def _try(self, address, data, into):
        if self._wired:
            link.tell(wire.I2C, address, len(into) << 16 | len(data))
            link.attach(data, len(data))
        return self._finish(into, len(data))

    def _finish(self, into, written):
        errno = link.exchange(into) if self._wired else _EIO
        if errno == _ETIMEDOUT:
            link.sleep(self._timeout_us)
        else:
            link.spend((1 if errno else written + len(into) + 2) * self._byte_us)
        return errno

    def _raise(self, errno):
        if errno:
            raise OSError(_NO_ANSWER if errno == _EIO else errno)


class Inbox:
    """A serial port's receive buffer. What does not fit is lost.

    It is a stream, since only a stream can copy part of a buffer with no loop and no garbage.
    """

    def __init__(self, port, size):
        self.count = 0
        self._size = size
        self._spare = bytearray(size)
        self._held = io.BytesIO()
        self._held.write(self._spare)
        if port is not None:
            link.receivers[port] = self._put

    def _put(self, data, count):
        count = min(count, self._size - self.count)
        self._held.seek(self.count)
        link.write_some(self._held, data, count)
        self.count += count

    def take(self, into, most):
        count, held = min(most, self.count), self._held
        if count:
            self.count -= count
            held.seek(0)
            link.read_some(held, into, count)
            if self.count:
                link.read_some(held, self._spare, self.count)
                held.seek(0)
                link.write_some(held, self._spare, self.count)
        return count


class UART(io.IOBase):
    """Never waits, as with the default time-out of 0: a read or a write may come up short."""

    def __init__(self, id, baudrate=115200, *args, rx=None, rxbuf=256, txbuf=256, **settings):
        if _IS_RP2 and rx is not None and (number(rx) + 4) >> 3 & 1 != id:
            raise ValueError("bad RX pin")
        self._port = None
        for port, wired_id, wired_rx, baud in link.config["uarts"]:
            # An RP2's pins choose the UART, and an ESP32's UARTs reach any pin.
            wired = id == wired_id if _IS_RP2 or rx is None else number(rx) == wired_rx
            if wired and port >= wire.DEVICE:
                self._port = port
                link.tell(wire.BAUD, port, baudrate)  # the world garbles bytes at a wrong one
            elif wired and baudrate == baud:
                self._port = port
        self._inbox = Inbox(self._port, rxbuf)
        self._byte_ns = 10_000_000_000 // baudrate
        self._holds = txbuf + 32  # the hardware's FIFO too
        self._idle_ns = 0

    def any(self):
        link.spend(2)
        link.refresh()
        if link.alarm and self._port == wire.DEVICE:
            raise_alarm()
        return self._inbox.count

    def readinto(self, into, most=None):
        self.any()
        return self._inbox.take(into, len(into) if most is None else min(most, len(into))) or None

    def read(self, most=None):
        waiting = self.any()
        data = bytearray(waiting if most is None else min(most, waiting))
        return bytes(data) if self._inbox.take(data, len(data)) else None

    def write(self, data, most=None):
        size = link.stage(data)
        count = min(size if most is None else most, size, self._room())
        self._idle_ns = max(self._idle_ns, link.now * 1000) + count * self._byte_ns
        if self._port is not None:
            link.transmit(self._port, count)
        link.spend(5)
        return count if count or not size else None

    def txdone(self):
        link.spend(2)
        return link.now * 1000 >= self._idle_ns

    def flush(self):
        link.sleep(max(self._idle_ns // 1000 + 1 - link.now, 0))

    def ioctl(self, request, flags):
        if request != _POLL:
            return -1
        return flags & ((_POLLIN if self.any() else 0) | (_POLLOUT if self._room() else 0))

    def _room(self):
        queued_ns = max(self._idle_ns - link.now * 1000, 0)
        return self._holds - (queued_ns + self._byte_ns - 1) // self._byte_ns
