"""The HC-SR04: the nearest echo in its cone, as edges on the echo pin."""

import math
from collections import deque

import numpy as np
import shapely

from trundle.moves import keep_released_names
from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.worlds.room import Edge, Room, Shape

NEAREST_MM = 20.0
REACH_MM = 4000.0
US_PER_MM = 5.83
NO_ECHO_US = 38_000
_GRACE_RAD = math.radians(5)  # a wall still echoes when slanted this far beyond the cone
# The scanning sonar on a geared turret is a coarser kind, which hears further off square.
_SCANNING_REACH_MM = 2000
_SCANNING_SLANT_RAD = math.radians(35)


def echo_mm(
    room: Room,
    x: float,
    y: float,
    aim: float,
    cone: float,
    grace: float = _GRACE_RAD,
    silent: Shape | None = None,
) -> float | None:
    """The distance of the nearest corner, post or square-enough wall in sight within the cone.

    Nothing inside `silent` echoes, though it still hides what is behind it.
    """
    dx, dy = math.cos(aim), math.sin(aim)
    in_cone, square_enough = math.cos(cone), math.cos(cone + grace)
    echoes = []  # distance, direction
    edges = room.edges if room.is_simple else _likely_edges(room, x, y, aim, cone)
    for x0, y0, along_x, along_y, length in edges:
        to_x, to_y = x0 - x, y0 - y
        distance = math.hypot(to_x, to_y)
        if to_x * dx + to_y * dy >= distance * in_cone:
            echoes.append((distance, math.atan2(to_y, to_x)))
        facing, square = dx * along_y - dy * along_x, to_x * along_y - to_y * along_x
        if facing >= square_enough and square > 0:
            # Angles are from the wall's normal, and places from the foot of that normal.
            slant = math.atan2(dx * along_x + dy * along_y, facing)
            begins = to_x * along_x + to_y * along_y
            low = max(begins, square * math.tan(slant - cone))
            high = min(begins + length, square * math.tan(slant + cone))
            if low <= high:
                place = min(max(0.0, low), high)
                echoes.append((math.hypot(square, place), aim - slant + math.atan2(place, square)))
    for post_x, post_y, radius in room.posts:
        distance = math.hypot(post_x - x, post_y - y)
        bearing = math.remainder(math.atan2(post_y - y, post_x - x) - aim, math.tau)
        nearest = min(max(bearing, -cone), cone)
        ahead, aside = (
            distance * math.cos(bearing - nearest),
            distance * math.sin(bearing - nearest),
        )
        if ahead > 0 and abs(aside) < radius:
            echoes.append((ahead - math.sqrt(radius**2 - aside**2), aim + nearest))
    for distance, direction in sorted(echoes):
        if distance > REACH_MM:
            break
        if silent and shapely.contains_xy(
            silent, x + distance * math.cos(direction), y + distance * math.sin(direction)
        ):
            continue
        if room.ray(x, y, direction, distance) > distance - 0.5:
            return distance
    return None


def _likely_edges(room: Room, x: float, y: float, aim: float, cone: float) -> list[Edge]:
    """Drops, all at once, the edges that lie wholly to one side of the cone."""
    x0, y0, along_x, along_y, length = room.edge_table
    to_x, to_y = x0 - x, y0 - y
    keep = np.hypot(to_x, to_y) - length < REACH_MM
    for side in (1, -1):
        out_x, out_y = -side * math.sin(aim + side * cone), side * math.cos(aim + side * cone)
        start = to_x * out_x + to_y * out_y
        keep &= np.minimum(start, start + (along_x * out_x + along_y * out_y) * length) <= 0
    return [room.edges[i] for i in np.flatnonzero(keep).tolist()]


class Sonar:
    """`index` counts among the robot's sonars. None of them hears another's ping."""

    def __init__(self, body: Body, seed: int, index: int = 0) -> None:
        self.edges: deque[tuple[int, int]] = deque()  # (time, level), for whoever plays the chip
        self.index, self.dead = index, False
        self._body = body
        self._rng = stream(seed, f"sonar{index or ''}")
        self._mount, turret = body.description.sonars[index], body.description.turret
        if index < len(body.unit.sonar_mounts):
            self._mount = body.unit.sonar_mounts[index].applied_to(self._mount)
        self._scanning = bool(self._mount.on_turret and turret and turret.gearing != 1)
        self._raised_us: int | None = None
        self._rise_us = self._fall_us = 0

    def level(self, now_us: int) -> int:
        return int(self._rise_us <= now_us < self._fall_us)

    def stick_high(self, now_us: int) -> None:
        """As some clones do, until their power is cut."""
        while self.edges and self.edges[-1][0] > now_us:
            self.edges.pop()
        self._rise_us = max(now_us, self._fall_us)
        self._fall_us = 1 << 62
        self.edges.append((self._rise_us, 1))

    def nearest_mm(self, now_us: int) -> float | None:
        body, mount, cone = self._body, self._mount, self._body.unit.sonar_cone_rad
        x, y, heading = body.pose_at(now_us)
        cos, sin = math.cos(heading), math.sin(heading)
        x, y = x + mount.x_mm * cos - mount.y_mm * sin, y + mount.x_mm * sin + mount.y_mm * cos
        aim = heading + math.radians(mount.aim_deg)
        aim += body.turret_at(now_us) if mount.on_turret else 0.0
        silent = body.furnishings.silent
        if not self._scanning:
            return echo_mm(body.seen, x, y, aim, cone, silent=silent)
        mm = echo_mm(body.seen, x, y, aim, cone, _SCANNING_SLANT_RAD - cone, silent)
        return mm if mm is not None and mm <= _SCANNING_REACH_MM else None

    def pulse_us(self, mm: float) -> int:
        return round((round(mm, -1) if self._scanning else mm) * US_PER_MM)

    def trigger(self, level: int, now_us: int) -> None:
        if level:
            self._raised_us = now_us if self._raised_us is None else self._raised_us
            return
        raised_us, self._raised_us = self._raised_us, None
        if raised_us is None or now_us - raised_us < 10 or now_us < self._fall_us or self.dead:
            return
        body, mm = self._body, self.nearest_mm(now_us)
        if mm is None or self._rng.random() < 0.02:
            width_us = NO_ECHO_US
        else:
            width_us = self.pulse_us(max(mm, NEAREST_MM) + 2 * self._rng.standard_normal())
        self._rise_us = now_us + body.unit.sonar_delay_us
        self._fall_us = self._rise_us + width_us
        self.edges += (self._rise_us, 1), (self._fall_us, 0)


keep_released_names(globals())
