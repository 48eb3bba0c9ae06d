"""An RPLIDAR A1, byte by byte. Its errors follow captures of real ones: see docs/lidar.md."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.room import Room

SAMPLE_US = 500
NEAR_MM, FAR_MM = 150.0, 6000.0
SPIN_UP_US = 700_000
_RESET_US = 700_000
_BYTE_US = 87
_GRAZING = math.cos(math.radians(80))
_NO_RETURN_AHEAD_DEG = 7.0  # only a return has its angle corrected for the optics
_BLOCK = 4000  # samples whose errors are drawn at once
_BANNER = b"RP LIDAR System.\r\nFirmware Ver 1.29 - rc9, HW Ver 7\r\nModel: 18\r\n"
_NODE = np.dtype([("flags", "u1"), ("angle", "<u2"), ("range", "<u2")])

Floats = NDArray[np.float64]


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
        self._body, self._rng = body, stream(seed, "lidar")
        self._motor_us: int | None = None
        self._scan_us: int | None = None  # the time of the next sample
        self._deaf_until_us = self._busy_until_us = 0
        self._heard = bytearray()
        self._replies = bytearray()
        self._nodes = bytearray()
        self._turned = self._rng.uniform(0, 1)  # in turns, clockwise
        self._errors = np.zeros((4, 0))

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
        if self.damage and data:
            sent = np.frombuffer(data, np.uint8).copy()
            luck = self._rng.random(len(sent))
            sent[luck < self.damage] ^= 1 << int(self._rng.integers(8))
            data = sent[luck < 1 - self.damage].tobytes()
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
        if self._errors.shape[1] < count:
            self._errors = self._draw_errors(first_us)
        (steps, noise, jitter, lost), self._errors = np.hsplit(self._errors, [count])
        turned = self._turned + np.cumsum(steps)
        starts = turned // 1 != (turned - steps) // 1
        self._turned = turned[-1] % 1
        first = np.array(self._body.pose_at(first_us))
        last = np.array(self._body.pose_at(first_us + count * SAMPLE_US))
        x, y, heading = first[:, None] + (last - first)[:, None] * (np.arange(count) / count)
        angles = heading + math.radians(unit.aim_deg) - turned * math.tau
        true_mm, facing = cast(self._body.room, x, y, angles)
        back = (lost == 0) & (true_mm > NEAR_MM) & (true_mm < FAR_MM) & (facing > _GRAZING)
        range_mm = true_mm * unit.gain + unit.offset_mm + noise * (2 + true_mm**2 * 1e-6)
        nodes = np.empty(count, _NODE)
        nodes["flags"] = back * (15 << 2) + 2 - starts
        degrees = (turned * 360 + jitter + ~back * _NO_RETURN_AHEAD_DEG) % 360
        nodes["angle"] = (degrees * 64).astype(int) * 2 + 1
        nodes["range"] = back * range_mm * 4
        return nodes.tobytes()

    def _draw_errors(self, first_us: int) -> Floats:
        """For each sample: its share of a turn, range noise, angle noise, and 1 if it is lost."""
        rng, unit = self._rng, self.unit
        seconds = (first_us + SAMPLE_US * np.arange(_BLOCK)) / 1e6
        wobble = 0.012 * np.sin(seconds * 1.3) + 0.03 * np.sin(seconds * 41)
        lost = np.zeros(_BLOCK)
        for share, mean in ((unit.flicker, 2.5), (unit.blackout, 20.0)):
            for at in rng.integers(0, _BLOCK, rng.poisson(-math.log1p(-share) * _BLOCK / mean)):
                lost[at : at + rng.geometric(1 / mean)] = 1
        steps = (1 + wobble) / unit.samples_a_turn
        return np.array([steps, rng.normal(0, 1, _BLOCK), rng.normal(0, 0.06, _BLOCK), lost])


def cast(room: Room, x: Floats, y: Floats, angles: Floats) -> tuple[Floats, Floats]:
    """For a fan of rays: how far each goes, and the cosine of its angle to what it meets."""
    dx, dy = np.cos(angles), np.sin(angles)
    edges = room.edge_table
    if not room.is_simple:
        edges = edges[:, _may_cross(edges, x[0], y[0], dx, dy)]
    x0, y0, along_x, along_y, length = edges[:, :, None]
    to_x, to_y = x0 - x, y0 - y
    facing = dx * along_y - dy * along_x
    safe = np.maximum(facing, 1e-9)
    reach = (to_x * along_y - to_y * along_x) / safe
    along = (to_x * dy - to_y * dx) / safe
    reach[(facing <= 0) | (reach < 0) | (along < -1e-6) | (along > length + 1e-6)] = 2 * FAR_MM
    if room.posts:
        post_x, post_y, radius = np.array(room.posts).T[:, :, None]
        to_x, to_y = post_x - x, post_y - y
        ahead = to_x * dx + to_y * dy
        depth = np.sqrt(np.maximum(radius**2 - (to_y * dx - to_x * dy) ** 2, 0))
        reach = np.vstack([reach, np.where((depth > 0) & (ahead > 0), ahead - depth, 2 * FAR_MM)])
        facing = np.vstack([facing, depth / radius])
    if not len(reach):
        return np.full(len(x), 2 * FAR_MM), np.zeros(len(x))
    nearest = reach.argmin(axis=0), np.arange(len(x))
    return reach[nearest], facing[nearest]


def _may_cross(edges: Floats, x: float, y: float, dx: Floats, dy: Floats) -> NDArray[np.bool_]:
    """The edges that face a clockwise fan of under 180°, and are not wholly to one side of it."""
    x0, y0, along_x, along_y, length = edges
    to_x, to_y = x0 - x, y0 - y
    end_x, end_y = to_x + along_x * length, to_y + along_y * length
    slack_mm = 30  # for the robot's motion meanwhile
    keep: NDArray[np.bool_] = to_x * along_y - to_y * along_x > -slack_mm
    keep &= np.minimum(dx[0] * to_y - dy[0] * to_x, dx[0] * end_y - dy[0] * end_x) < slack_mm
    keep &= np.maximum(dx[-1] * to_y - dy[-1] * to_x, dx[-1] * end_y - dy[-1] * end_x) > -slack_mm
    return keep
