"""The AK8975 or AK8963 compass that some MPU parts carry, one measurement at a time."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import I2C

_ADDRESS = 0x0C
_IDENTITY = 0x00
_STATUS = 0x02
_MODE = 0x0A
_FUSES = 0x10
_OFF, _FUSE_ACCESS = b"\x00", b"\x0f"
_SPOILED = 0x0C  # overflow, or a read error


class Compass:
    def __init__(self, i2c: "I2C", mpu_identity: int, sleep_ms: "Callable[[int], None]") -> None:
        """Raises OSError if there is none. The MPU must have joined it to the bus."""
        self._i2c = i2c
        self._raw = bytearray(8)
        if i2c.readfrom_mem(_ADDRESS, _IDENTITY, 1)[0] != 0x48:
            raise OSError("not a compass")
        # Both parts give the same identity. The older one comes with the older MPU.
        self._measure, self._nt_per_count = (
            (b"\x01", 300) if mpu_identity == 0x68 else (b"\x11", 150)
        )
        for mode in (_OFF, _FUSE_ACCESS):
            i2c.writeto_mem(_ADDRESS, _MODE, mode)
            sleep_ms(1)
        self._gains_q8 = [fuse + 128 for fuse in i2c.readfrom_mem(_ADDRESS, _FUSES, 3)]
        i2c.writeto_mem(_ADDRESS, _MODE, _OFF)
        sleep_ms(1)

    def field_nt(self, iron_nt: "list[int]") -> "list[int] | None":
        """Forward, left and up, less the hard iron; or None. It is the measurement that the
        previous call began, which must be 9 ms or more ago."""
        try:
            self._i2c.readfrom_mem_into(_ADDRESS, _STATUS, self._raw)
            self._i2c.writeto_mem(_ADDRESS, _MODE, self._measure)
        except OSError:
            return None
        ready, x, y, z, trouble = struct.unpack("<BhhhB", self._raw)
        if not ready & 1 or trouble & _SPOILED:
            return None
        x, y, z = (n * gain * self._nt_per_count >> 8 for n, gain in zip((x, y, z), self._gains_q8))
        return [y - iron_nt[0], x - iron_nt[1], -z - iron_nt[2]]  # its axes are not the gyro's
