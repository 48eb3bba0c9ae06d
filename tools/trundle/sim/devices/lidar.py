"""An RPLIDAR A1, byte by byte. Its errors follow captures of real ones: see docs/lidar.md."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.devices.lidar_beam import GRAZING, Beam, damaged
from trundle.sim.worlds.fan import Floats

SAMPLE_US = 500
NEAR_MM, FAR_MM = 150.0, 6000.0
SPIN_UP_US = 700_000
_RESET_US = 700_000
_BYTE_US = 87
_NO_RETURN_AHEAD_DEG = 7.0  # only a return has its angle corrected for the optics
_BLOCK = 4000  # samples whose errors are drawn at once
_BANNER = b"RP LIDAR System.\r\nFirmware Ver 1.29 - rc9, HW Ver 7\r\nModel: 18\r\n"
_QUALITY = 15  # of every return


@dataclass(frozen=True)
class LidarUnit:
    """The errors of one lidar. The firmware is told none of them."""

    gain: float = 1.0
    offset_mm: float = 0.0
    aim_deg: float = 0.0  # its zero, left of ahead
    samples_a_turn: float = 314.0
    flicker: float = 0.0  # share of samples lost in twos and threes
    blackout: float = 0.0  # share lost in long runs


def draw_lidar(seed: int, spread: float = 1.0) -> LidarUnit:
    """`spread` scales what calibration leaves: 1 is calibrated, 2 is worn."""
    rng = stream(seed, "lidar unit")
    gain, offset_mm, aim_deg = rng.uniform(-spread, spread, 3) * (0.005, 3, 0.3)
    turn, flicker, blackout = rng.uniform((305, 0.04, 0.15), (365, 0.14, 0.30))
    return LidarUnit(1 + gain, offset_mm, aim_deg, turn, flicker, blackout)


class Lidar:
    baud = 115200

    def __init__(self, body: Body, seed: int, unit: LidarUnit) -> None:
        self.unit = unit
        self.unplugged = self.jammed = False
        self.error_code = 0  # until it is reset
        self.damage = 0.0  # share of bytes lost on the wire, and as many again changed
        self.sent = 0  # samples
        self._beam, self._rng = Beam(body), stream(seed, "lidar")
        mount = body.description.lidar
        assert mount
        self._motor_us = 0 if mount.motor is None else None  # with no pin, it always spins
        self._scan_us: int | None = None  # the time of the next sample
        self._deaf_until_us = self._busy_until_us = 0
        self._heard = bytearray()
        self._replies = bytearray()
        self._nodes = bytearray()
        self._turned = self._rng.uniform(0, 1, 1)  # at each sample of the block; clockwise turns
        self._blank: NDArray[np.int64] = np.zeros(0, np.int64)
        self._used = 0  # of the block's samples

    @property
    def scanning(self) -> bool:
        return self._scan_us is not None

    @property
    def spinning(self) -> bool:
        return self._motor_us is not None

    def motor(self, on: bool, now_us: int) -> None:
        self._sample_until(now_us)
        if on != self.spinning:
            self._motor_us = now_us if on else None

    def put(self, data: bytes, now_us: int) -> None:
        self._sample_until(now_us)
        self._heard += data
        while len(self._heard) >= 2:
            if self._heard[0] == 0xA5 and now_us >= self._deaf_until_us:
                self._obey(self._heard.pop(1), now_us)
            del self._heard[0]

    def take(self, now_us: int, most: int) -> bytes:
        self._sample_until(now_us)
        if self._replies and now_us >= self._busy_until_us:
            self._nodes += self._replies
            self._replies.clear()
        data = bytes(self._nodes[:most])
        del self._nodes[:most]
        data = damaged(data, self.damage, self._rng)
        return b"" if self.unplugged else data

    def _obey(self, command: int, now_us: int) -> None:
        """Any request ends a scan."""
        self._scan_us = None
        if command == 0x50:
            self._reply(0x04, bytes((0x18, 29, 1, 7)) + bytes(range(0xA0, 0xB0)), now_us)
        elif command == 0x52:
            status = 2 if self.error_code else 0
            self._reply(0x06, bytes((status,)) + self.error_code.to_bytes(2, "little"), now_us)
        elif command == 0x20 and not self.error_code:
            self._nodes += b"\xa5\x5a\x05\x00\x00\x40\x81"
            self._scan_us = now_us + 7 * _BYTE_US
        elif command == 0x40:
            self.error_code = 0
            self._replies[:] = _BANNER
            self._deaf_until_us = self._busy_until_us = now_us + _RESET_US
        elif command == 0x25:
            self._deaf_until_us = now_us + 1000

    def _reply(self, kind: int, body: bytes, now_us: int) -> None:
        self._replies += b"\xa5\x5a" + len(body).to_bytes(4, "little") + bytes((kind,)) + body
        self._busy_until_us = now_us + len(self._replies) * _BYTE_US

    def _sample_until(self, now_us: int) -> None:
        """Makes the nodes that have crossed the wire by now."""
        if self._scan_us is None:
            return
        if self._motor_us is None or self.jammed:
            self._scan_us = max(self._scan_us, now_us)
            return
        self._scan_us = max(self._scan_us, self._motor_us + SPIN_UP_US)
        while (count := min((now_us - self._scan_us) // SAMPLE_US, 50)) > 0:
            self._nodes += self._measure(self._scan_us, count)
            self._scan_us += count * SAMPLE_US
            self.sent += count

    def _measure(self, first_us: int, count: int) -> bytes:
        unit = self.unit
        if self._used + count > len(self._blank):
            self._draw_block(first_us)
        these = slice(self._used, self._used + count)
        self._used += count
        last_us = first_us + count * SAMPLE_US
        true_mm, facing = self._beam.sweep(first_us, last_us, self._bearings[these])
        back = (true_mm > NEAR_MM) & (true_mm < FAR_MM) & (facing > self._least_facing[these])
        noise = self._noise[these] * (2 + true_mm * true_mm * 1e-6)
        quarters = (back * (true_mm * unit.gain + unit.offset_mm + noise) * 4).astype(np.int64)
        nodes = np.where(back, self._returned[these] | quarters << 24, self._blank[these])
        return nodes.astype("<i8").view(np.uint8).reshape(-1, 8)[:, :5].tobytes()

    def _draw_block(self, first_us: int) -> None:
        """Works out all that does not depend on the room, for the next samples."""
        rng, unit = self._rng, self.unit
        seconds = (first_us + SAMPLE_US * np.arange(_BLOCK)) / 1e6
        wobble = 0.012 * np.sin(seconds * 1.3) + 0.03 * np.sin(seconds * 41)
        self._least_facing = np.full(_BLOCK, GRAZING)
        for share, mean in ((unit.flicker, 2.5), (unit.blackout, 20.0)):
            firsts = rng.integers(0, _BLOCK, rng.poisson(-math.log1p(-share) * _BLOCK / mean))
            for at, count in zip(firsts, rng.geometric(1 / mean, len(firsts)), strict=True):
                self._least_facing[at : at + count] = math.inf  # lost, whatever it meets
        steps = (1 + wobble) / unit.samples_a_turn
        self._turned = turned = self._turned[self._used - 1] % 1 + np.cumsum(steps)
        self._bearings = math.radians(unit.aim_deg) - turned * math.tau
        self._noise = rng.normal(0, 1, _BLOCK)
        degrees = turned * 360 + rng.normal(0, 0.06, _BLOCK)
        flags = 2 - (turned // 1 != (turned - steps) // 1)
        # The first three bytes of each node, with a return and without.
        self._returned = _angle_bits(degrees) | flags | _QUALITY << 2
        self._blank = _angle_bits(degrees + _NO_RETURN_AHEAD_DEG) | flags
        self._used = 0


def _angle_bits(degrees: Floats) -> NDArray[np.int64]:
    return (degrees % 360 * 64).astype(np.int64) << 9 | 1 << 8
