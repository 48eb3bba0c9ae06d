"""What all spinning lidars share: a beam from the mount into the room, and a bad wire."""

import functools
import math

import numpy as np

from trundle.sim.body import Body
from trundle.sim.house.furnishings import DARK_LIDAR_MM
from trundle.sim.worlds.fan import NOTHING_MM, Fan, Floats

GRAZING = math.cos(math.radians(80))  # a surface that faces the beam less sends nothing back


class Beam:
    def __init__(self, body: Body) -> None:
        assert body.description.lidar
        self._body = body
        self._mount = body.unit.lidar_mount.applied_to(body.description.lidar)
        self._fan = Fan(body.seen)

    def sweep(self, from_us: int, to_us: int, bearings: Floats) -> tuple[Floats, Floats]:
        """The true range of each sample, and the cosine of its angle to what it meets.

        `bearings` are in the lidar's own frame, and fall evenly in time by less than half a turn.
        """
        body, mount = self._body, self._mount
        if self._fan.room is not body.seen:
            self._fan = Fan(body.seen)
        ends = np.array((body.pose_at(from_us), body.pose_at(to_us)))
        x, y, heading = np.dot(ends.T, _blend(len(bearings)))
        if mount.x_mm or mount.y_mm:
            cos, sin = np.cos(heading), np.sin(heading)
            x, y = x + mount.x_mm * cos - mount.y_mm * sin, y + mount.x_mm * sin + mount.y_mm * cos
        if mount.aim_deg:
            heading = heading + math.radians(mount.aim_deg)
        if mount.upside_down == body.wiring.lidar_turned_over:
            return self._see(x, y, heading + bearings)
        # Seen from above it turns the other way, and a fan must run clockwise.
        true_mm, facing = self._see(x[::-1], y[::-1], (heading - bearings)[::-1])
        return true_mm[::-1], facing[::-1]

    def _see(self, x: Floats, y: Floats, angles: Floats) -> tuple[Floats, Floats]:
        mm, facing = self._fan.cast(x, y, angles)
        if dark := self._body.furnishings.dark:
            dx, dy = np.cos(angles), np.sin(angles)
            mm[(mm > DARK_LIDAR_MM) & dark.holds(x + mm * dx, y + mm * dy, dx, dy)] = NOTHING_MM
        return mm, facing


def damaged(data: bytes, share: float, rng: np.random.Generator) -> bytes:
    """With a share of its bytes lost, and as many again changed."""
    if not (share and data):
        return data
    sent = np.frombuffer(data, np.uint8).copy()
    luck = rng.random(len(sent))
    sent[luck < share] ^= 1 << int(rng.integers(8))
    return sent[luck < 1 - share].tobytes()


@functools.cache
def _blend(count: int) -> Floats:
    """For each sample, the weights of the poses at the first and after the last."""
    share = np.arange(count) / count
    return np.array([1 - share, share])
