"""An LDROBOT LD06 or LD19, byte by byte. Its rate, steps and losses follow captures of LD06s."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.devices.lidar import LidarUnit
from trundle.sim.devices.lidar_beam import GRAZING, Beam, damaged

SAMPLE_US = 220
SAMPLES = 12  # in a frame
FRAME_US = SAMPLES * SAMPLE_US
NEAR_MM, FAR_MM = 20.0, 12_000.0
STEP_MM = 15.5  # between the ranges that it gives
START_US = {"ld06": (300_000, 1_000_000), "ld19": (2_000_000, 3_000_000)}  # after power-on
_FRAME = np.dtype(
    [
        ("header", "<u2"),
        ("deg_s", "<u2"),
        ("first", "<u2"),
        ("samples", [("mm", "<u2"), ("strength", "u1")], SAMPLES),
        ("last", "<u2"),
        ("ms", "<u2"),
        ("crc", "u1"),
    ]
)
_BYTE_US = 1e7 / 230_400
_NOISE_MM, _NOISE_SHARE = 4.0, 0.0015  # standard deviations, which add
_MOST_LOST = 0.04  # share of samples
_STRENGTH = 200  # of a white wall
_BLOCK = 400  # frames whose errors are drawn at once
_MOST_AT_ONCE = 12  # frames: a third of a turn
_UNHEARD_US = 1_000_000  # older frames are not worked out, as no buffer would hold them


class LdLidar:
    baud = 230_400
    error_code = 0  # it cannot report one

    def __init__(self, body: Body, seed: int, unit: LidarUnit) -> None:
        assert body.description.lidar
        self.unit = unit
        self.unplugged = self.jammed = False
        self.damage = 0.0  # share of bytes lost on the wire, and as many again changed
        self.sent = 0  # samples
        self._body, self._beam, self._rng = body, Beam(body), stream(seed, "lidar")
        # When the first sample of the next frame to be worked out is taken.
        self._next_us = int(self._rng.uniform(*START_US[body.description.lidar.part]))
        self._deg_s, self._lost = self._rng.uniform((3570, 0), (3630, _MOST_LOST))
        self._degrees = self._rng.uniform(0, 360, 1)  # of each sample of the block; clockwise
        self._used = _BLOCK  # of the block's frames
        self._unsent = bytearray()

    @property
    def spinning(self) -> bool:
        return not self.jammed

    scanning = spinning

    def motor(self, on: bool, now_us: int) -> None:
        """With its PWM pin at a steady level, it holds its own speed."""

    def put(self, data: bytes, now_us: int) -> None:
        """It has no pin to hear with."""

    def take(self, now_us: int, most: int) -> bytes:
        """Frames are worked out as far ahead as the body's motion is known, which is cheaper."""
        if now_us - self._next_us > _UNHEARD_US:
            self._next_us += (now_us - self._next_us - _UNHEARD_US) // FRAME_US * FRAME_US
            self._unsent.clear()
        while self._next_us + FRAME_US <= now_us:
            known_us = max(now_us, self._body.until_us)
            self._unsent += self._measure((known_us - self._next_us) // FRAME_US)
        # Each frame goes on the wire once its last sample is taken.
        frames, late_us = divmod(self._next_us - now_us, FRAME_US)
        on_wire = _FRAME.itemsize - min(int((FRAME_US - late_us) / _BYTE_US), _FRAME.itemsize)
        coming = (frames + 1) * _FRAME.itemsize + on_wire if frames >= 0 else on_wire
        data = bytes(self._unsent[: min(max(len(self._unsent) - coming, 0), most)])
        del self._unsent[: len(data)]
        return b"" if self.unplugged else damaged(data, self.damage, self._rng)

    def _measure(self, count: int) -> bytes:
        """At most so many frames."""
        if self._used == _BLOCK:
            self._draw_block()
        count = min(count, _MOST_AT_ONCE, _BLOCK - self._used)
        frames = self._frames[self._used : self._used + count]
        these = slice(self._used * SAMPLES, (self._used + count) * SAMPLES)
        from_us, self._next_us = self._next_us, self._next_us + count * FRAME_US
        self._used += count
        self.sent += count * SAMPLES
        if self.jammed:
            frames["deg_s"] = frames["first"] = frames["last"] = 0
        else:
            true_mm, facing = self._beam.sweep(from_us, self._next_us, self._bearings[these])
            back = (true_mm > NEAR_MM) & (true_mm < FAR_MM) & (facing > self._least_facing[these])
            steps = np.rint(true_mm * self._gains[these] + self._offsets[these]).clip(1)
            frames["samples"]["mm"] = (steps * back * STEP_MM).reshape(count, SAMPLES)
        data = frames.view(np.uint8).reshape(count, -1)
        data[:, -1] = np.bitwise_xor.reduce(_crc_shares()[_PLACES + data[:, :-1]], 1)
        return data.tobytes()

    def _draw_block(self) -> None:
        """Works out all that does not depend on the room, for the next frames."""
        rng, unit, size = self._rng, self.unit, _BLOCK * SAMPLES
        seconds = (self._next_us + SAMPLE_US * np.arange(size)) / 1e6
        deg_s = self._deg_s * (1 + 0.003 * np.sin(seconds * 2.1))
        self._degrees = self._degrees[-1] % 360 + np.cumsum(deg_s * SAMPLE_US / 1e6)
        self._bearings = np.radians(unit.aim_deg - self._degrees)
        self._least_facing = np.where(rng.random(size) < self._lost, math.inf, GRAZING)
        noise = rng.normal(0, 1, size)
        self._gains = (unit.gain + _NOISE_SHARE * noise) / STEP_MM
        self._offsets = (unit.offset_mm + _NOISE_MM * noise) / STEP_MM
        told = (self._degrees + rng.normal(0, 0.1, size)) % 360 * 100
        self._frames = frames = np.zeros(_BLOCK, _FRAME)
        frames["header"], frames["deg_s"] = 0x2C54, deg_s[::SAMPLES]
        frames["first"], frames["last"] = told[::SAMPLES], told[SAMPLES - 1 :: SAMPLES]
        frames["samples"]["strength"] = _STRENGTH
        frames["ms"] = seconds[SAMPLES - 1 :: SAMPLES] * 1000 % 30_000
        self._used = 0


_PLACES = 256 * np.arange(_FRAME.itemsize - 1)


@functools.cache
def _crc_shares() -> NDArray[np.uint8]:
    """A CRC is linear: it is the XOR of each byte's share, which depends on its place and value."""
    shares, crcs = [], np.arange(256)
    for _ in _PLACES:
        for _ in range(8):
            crcs = (crcs << 1 ^ 0x4D * (crcs >> 7)) & 255
        shares.append(crcs)
    return np.concatenate(shares[::-1]).astype(np.uint8)
