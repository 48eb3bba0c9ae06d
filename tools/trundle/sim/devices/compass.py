"""The AK8975 and AK8963 compasses inside the MPU-9150 and 9250, register by register."""

import math
import struct

from trundle.sim.body import Body
from trundle.sim.chance import normals, stream

ADDRESS = 0x0C
IDENTITY, ST1, DATA, ST2, MODE, RESET, FUSES = 0x00, 0x02, 0x03, 0x09, 0x0A, 0x0B, 0x10
HORIZONTAL_UT = 20.0
UPWARD_UT = -45.0
MOTORS_UT = 7.0
_MEASURE_US = 9000
_PERIODS_US = {2: 125_000, 6: 10_000}  # the AK8963's continuous modes


class Compass:
    def __init__(self, part: str, body: Body, seed: int) -> None:
        self._is_8963 = part == "AK8963"
        self._body = body
        self._normal = normals(seed, "compass")
        self._fuses = bytes(stream(seed, "compass fuses").integers(160, 186, 3).tolist())
        self._registers = bytearray(b"\x48".ljust(0x20, b"\0"))
        self._pointer = 0
        self._due_us: int | None = None
        self._frozen = False

    def write(self, data: bytes, now_us: int) -> None:
        self._measure(now_us)
        self._pointer = data[0] & 0x1F
        for value in data[1:]:
            if self._pointer == MODE:
                self._registers[MODE] = value & (0x1F if self._is_8963 else 0x0F)
                measures = value & 0x0F == 1 or self._period_us()
                self._due_us = now_us + _MEASURE_US if measures else None
                self._registers[FUSES : FUSES + 3] = self._fuses if value & 15 == 15 else bytes(3)
            elif self._pointer == RESET and self._is_8963 and value & 1:
                self._registers[1:] = bytes(0x1F)
                self._due_us, self._frozen = None, False
            self._pointer = (self._pointer + 1) & 0x1F

    def read(self, count: int, now_us: int) -> bytes:
        self._measure(now_us)
        data = bytearray()
        for _ in range(count):
            data.append(self._registers[self._pointer])
            if DATA <= self._pointer <= ST2:
                self._registers[ST1] = 0
                self._frozen = self._is_8963 and self._pointer != ST2
            self._pointer = (self._pointer + 1) & 0x1F
        return bytes(data)

    def _period_us(self) -> int:
        return _PERIODS_US.get(self._registers[MODE] & 0x0F, 0) if self._is_8963 else 0

    def _measure(self, now_us: int) -> None:
        if self._due_us is None or now_us < self._due_us:
            return
        registers, measured_us = self._registers, self._due_us
        if period_us := self._period_us():
            measured_us += (now_us - measured_us) // period_us * period_us
            self._due_us = measured_us + period_us
        else:
            self._due_us = None
            registers[MODE] &= 0x10
        if self._frozen:
            return
        x, y, z = self._field_ut(measured_us)
        ut_per_count = (0.15 if registers[MODE] & 0x10 else 0.6) if self._is_8963 else 0.3
        counts = [
            round((ut + 0.4 * self._normal()) / ut_per_count / (1 + (fuse - 128) / 256))
            for ut, fuse in zip((y, x, -z), self._fuses)  # its axes are not the gyro's
        ]
        struct.pack_into("<3h", registers, DATA, *counts)
        registers[ST1] = 0x03 if self._is_8963 and registers[ST1] else 0x01
        registers[ST2] = registers[MODE] & 0x10

    def _field_ut(self, t_us: int) -> tuple[float, float, float]:
        body, unit = self._body, self._body.unit
        north = unit.north_rad - body.pose_at(t_us)[2]
        motors_ut = MOTORS_UT * body.load
        x = HORIZONTAL_UT * math.cos(north) + motors_ut * math.cos(unit.motor_field_rad)
        y = HORIZONTAL_UT * math.sin(north) + motors_ut * math.sin(unit.motor_field_rad)
        up = -1 if body.wiring.imu_upside_down else 1
        iron_x, iron_y, iron_z = unit.hard_iron_ut
        return x + iron_x, up * y + iron_y, up * UPWARD_UT + iron_z
