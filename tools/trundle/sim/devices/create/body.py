"""A Create's body: a disc on two wheels and a caster, which tilts, bumps and falls."""

import math
from collections.abc import Callable
from typing import NamedTuple

from trundle.description import Description
from trundle.moves import keep_released_names
from trundle.sim.body import FRAME_S, FRAME_US, Body
from trundle.sim.carry import G_MM_S2
from trundle.sim.chance import normals, stream
from trundle.sim.footprint import FAR_GAP_MM
from trundle.sim.house.dock import Dock
from trundle.sim.stock import stock
from trundle.sim.unit import Unit
from trundle.sim.wiring import Wiring
from trundle.sim.worlds.hill.shapes import Point
from trundle.sim.worlds.hill.terrain import HillRoom
from trundle.sim.worlds.room import Edge, Pose, Post, Room

CASTER_MM = 130.0
STEP_MM = 20.0  # the highest that it climbs
FALL_MM = 40.0  # a driven wheel that goes over more than this has fallen
HUG_MM = 50.0
_CLIFF_MM = 28.0  # a cliff sensor loses the floor this far below the wheels
_CLIFF_SENSORS = [
    (155 * math.cos(a), 155 * math.sin(a)) for a in map(math.radians, (65, 20, -20, -65))
]
_LIGHT_MM = 120.0  # the reach of the wall sensor and the light bumper
_KEPT = math.exp(-FRAME_S / 0.05)  # of the gap between a wheel's speed and its order

Plane = tuple[float, float, float]  # height under the centre, rise forward, rise to the left


class Felt(NamedTuple):
    """What perfect sensors would say."""

    bumps: int = 0  # bit 0 right, 1 left
    drops: int = 0  # bit 0 right, 1 left, 2 caster
    cliffs: tuple[bool, ...] = (False,) * 4  # from left to right
    near: float | None = None  # the bearing of the nearest thing, if it is within reach of light
    strained: bool = False


class CreateBody(Body):
    def __init__(
        self,
        room: Room,
        start: Pose,
        unit: Unit,
        wiring: Wiring,
        seed: int,
        track_mm: float,
        description: Description | None = None,
    ) -> None:
        super().__init__(room, start, unit, wiring, seed, description or stock("pico_create"))
        self._radius_mm = self.footprint.radius
        rng = stream(seed, "create body")
        self.track_mm = track_mm
        self.orders_mm_s = (0.0, 0.0)  # left, right
        self.rims_mm_s = [0.0, 0.0]
        self.before_frame: Callable[[], None] = lambda: None
        self.felt = self._coming = Felt()  # as the present frame begins, and as it ends
        self.overhangs = 0
        self.lifted = self.rolling_forward = False
        self.longest_hug_mm = self._hug_mm = 0.0
        self.resting_v = self.battery_v = rng.uniform(14.2, 16.4)
        self._grips = rng.random() < 0.6  # else its wheels spin on when the body is held
        self._gains = [1 + (gain - 1) / 3 for gain in unit.wheel_gains[:2]]
        self._rolled = self._rolled_before = (0.0, 0.0)
        self._normal = normals(seed, "create slip")
        self._held_frames = 0
        self._clear_mm = 0.0  # at least this much lies between the rim and any wall or post
        self._supports = (0.0, -track_mm / 2), (0.0, track_mm / 2), (CASTER_MM, 0.0)
        self._terrain = room if isinstance(room, HillRoom) else None
        self._cliffs = self._terrain.hill.cliffs() if self._terrain else []
        self._heights = self._ground(start, self._supports)
        self._plane = self._plane_of(self._heights)

    @property
    def dock(self) -> Dock | None:
        return self.furnishings.dock

    @property
    def docked(self) -> bool:
        dock = self.furnishings.dock
        return bool(dock and not (self.lifted or self.carry) and dock.holds(self.trail[-1]))

    def beams(self) -> int:
        """Those of the dock that its all-round eye sees."""
        return self.dock.beams_at(self.trail[-1], self.seen) if self.dock else 0

    def rolled_mm(self, t_us: int) -> tuple[float, float]:
        """How far each wheel has turned. `t_us` is in the present frame."""
        share = max(1 - (self.until_us - t_us) / FRAME_US, 0)
        (left, right), (new_left, new_right) = self._rolled_before, self._rolled
        return left + (new_left - left) * share, right + (new_right - right) * share

    def acceleration_mm_s2(self) -> tuple[float, float]:
        """With the part of gravity that the tilt turns into the body's plane."""
        forward, left = super().acceleration_mm_s2()
        felt = G_MM_S2 * self.up_g
        return forward + self._plane[1] * felt, left + self._plane[2] * felt

    def place(self, pose: Pose) -> None:
        self.trail[-1], self._clear_mm = pose, 0.0
        self._heights = self._ground(pose, self._supports)
        self._plane, self._coming = self._plane_of(self._heights), Felt()
        self.up_g = 1 / math.hypot(1, *self._plane[1:])

    def refurnish(self, room: Room) -> None:
        super().refurnish(room)
        self._clear_mm = 0.0

    def step(self) -> None:
        self.felt, self._rolled_before = self._coming, self._rolled
        self.before_frame()
        self._slew()
        powered = self.orders_mm_s != (0, 0)
        if self.powered and not powered:
            self.motors_off_us = self.until_us
        self.powered = powered
        self.resting_v -= 0.0003 * FRAME_S * powered
        self.battery_v = self.resting_v - 0.4 * powered
        start = end = self.trail[-1]
        if powered or self.driving:
            end = self._drive(start)
        self._last_velocity = self._velocity
        self._velocity = (end[0] - start[0]) / FRAME_S, (end[1] - start[1]) / FRAME_S
        self.turn_rad_s = (end[2] - start[2]) / FRAME_S
        if self.shoves:
            dx, dy = self.shoves.pop()
            end = self._settle(end, (end[0] + dx, end[1] + dy, end[2]))
        if self.lifted or self.falls or self.carry and self.carry.aloft:
            self._coming = Felt(drops=7, cliffs=(True,) * 4)
        if not (self._touching and powered):
            self._pushing_since_us = None
        self.trail.append(end)
        if self.carry:
            self._be_carried(self.carry)
        self.until_us += FRAME_US

    def _drive(self, start: Pose) -> Pose:
        rims, (x, y, heading) = self.rims_mm_s, start
        for i, order in enumerate((0, 0) if self.stalled else self.orders_mm_s):
            order *= i != self.wheels.dead
            rims[i] = order + (rims[i] - order) * _KEPT
        self.driving = self.powered or abs(rims[0]) + abs(rims[1]) > 1
        slip = self.unit.slip_rms
        left, right = (
            rim * FRAME_S * gain * (1 + slip * self._normal())
            for rim, gain in zip(rims, self._gains)
        )
        rise = self._plane[1]
        way = ((left + right) / 2 - 0.1 * rise * abs(left + right) / 2) / math.hypot(1, rise)
        way, _, turn = self._grip(way, 0.0, (right - left) / self.track_mm)
        middle = heading + turn / 2
        wanted = x + way * math.cos(middle), y + way * math.sin(middle), heading + turn
        end = start if self.lifted or self.falls or self.carry else self._settle(start, wanted)
        moved = math.dist(start[:2], end[:2])
        if self._touching and end[:2] != wanted[:2]:
            self._push()
        self.rolling_forward = way > 0 and moved > 0.5
        held = moved < abs(way) / 3 and not self.carry or self.stalled
        self._held_frames = self._held_frames + 1 if held and self.powered else 0
        if not (held and self._grips and abs(way) > abs(turn) * 100):
            self._rolled = self._rolled[0] + rims[0] * FRAME_S, self._rolled[1] + rims[1] * FRAME_S
        self._hug_mm = self._hug_mm + moved if self._clear_mm < HUG_MM else 0.0
        self.longest_hug_mm = max(self.longest_hug_mm, self._hug_mm)
        return end

    def _settle(self, start: Pose, end: Pose) -> Pose:
        """Goes as far towards `end` as walls and steps allow, and feels what is there."""
        near = touched = None
        self._clear_mm -= math.dist(start[:2], end[:2])
        if self._clear_mm < _LIGHT_MM:
            end, near = self._keep_off_walls(start, end)
            touched = near if self._clear_mm < 1 else None
        cliffs, drops = Felt().cliffs, 0
        if self._terrain:
            end, step, drops = self._stand(start, end)
            touched = step or touched
            near = step or near
            if self._plane != (0, 0, 0):
                cliffs = tuple(
                    _above(self._plane, *at) - ground > _CLIFF_MM
                    for at, ground in zip(_CLIFF_SENSORS, self._ground(end, _CLIFF_SENSORS))
                )
        elif drop := self.drop:
            cliffs = tuple(drop.is_under(end, *at) for at in _CLIFF_SENSORS)
        if touched and not self._touching:
            self.contacts.append((self.until_us, end))
        self._touching = bool(touched)
        bumps = _bumpers(_bearing(end, touched)) if touched else 0
        strained = self._held_frames > 50 and (self._grips or self.stalled)
        self._coming = Felt(bumps, drops, cliffs, _bearing(end, near) if near else None, strained)
        return end

    def _keep_off_walls(self, start: Pose, end: Pose) -> tuple[Pose, Point | None]:
        x, y, heading = end
        away, at = self._nearest(x, y)
        if away < self._radius_mm:
            depth = self._radius_mm - away
            x, y = x + (x - at[0]) / away * depth, y + (y - at[1]) / away * depth
            away, at = self._nearest(x, y)
            # Friction holds a body that meets the wall within 45° of square.
            if depth > 0.7 * math.dist(start[:2], end[:2]) or away < self._radius_mm - 0.1:
                x, y = start[:2]
                away, at = self._nearest(x, y)
        self._clear_mm = away - self._radius_mm
        self.least_gap_mm = min(self.least_gap_mm, max(self._clear_mm, 0))
        return (x, y, heading), at if self._clear_mm < _LIGHT_MM and at[0] < math.inf else None

    def _nearest(self, x: float, y: float) -> tuple[float, Point]:
        """In a floor plan of many edges, it feels only as far as clearance is measured."""
        room = self.solid
        if room.is_simple or self._terrain:
            return _nearest(room.edges, room.posts, x, y)
        away, at = _nearest(room.edges_near(x, y, self.footprint), room.posts, x, y)
        reach_mm = self._radius_mm + FAR_GAP_MM
        return (away, at) if away < reach_mm else (reach_mm, (math.inf, math.inf))

    def _stand(self, start: Pose, end: Pose) -> tuple[Pose, Point | None, int]:
        """The pose reached, the place where the hill's side stops it, and which wheels hang."""
        heights, drops = self._ground(end, self._supports), 0
        for i, before in enumerate(self._heights):
            if heights[i] > before + STEP_MM and not self._coming.drops >> i & 1:
                return start, _to_room(start, *self._supports[i]), 0
            if heights[i] < before - FALL_MM:
                heights[i], drops = _above(self._plane, *self._supports[i]), drops | 1 << i
        plane = self._plane_of(heights)
        proud, at = self._proudest(end, plane)
        if proud > STEP_MM and start[:2] != end[:2]:
            before = self._proudest(start, self._plane)[0]
            closing = at and math.dist(at, end[:2]) < math.dist(at, start[:2]) - 0.05
            if closing and (proud >= before or not any(heights)):
                return (*start[:2], end[2]), at, 0
        self.overhangs += bool(drops and not self._coming.drops)
        self.falls += bool(drops & 3)
        self._heights, self._plane = heights, plane
        self.up_g = 1 / math.hypot(1, plane[1], plane[2])
        still = math.dist(start[:2], end[:2]) < 0.05 and self._touching
        return end, self._last_step(end, plane) if still else None, drops

    def _last_step(self, pose: Pose, plane: Plane) -> Point | None:
        """A body at rest against the hill's side keeps its bumper pressed."""
        proud, at = self._proudest(pose, plane, 8)
        return at if proud > STEP_MM - 3 else None

    def _proudest(
        self, pose: Pose, plane: Plane, beyond_mm: float = 0.0
    ) -> tuple[float, Point | None]:
        """How far a cliff's edge rises into a body that stands at its foot, and where."""
        assert self._terrain
        x, y, heading = pose
        most, where, reach = 0.0, None, self._radius_mm + beyond_mm
        for (x0, y0), (x1, y1) in self._cliffs:
            length = math.hypot(x1 - x0, y1 - y0)
            ux, uy = (x1 - x0) / length, (y1 - y0) / length
            inside = (y - y0) * ux - (x - x0) * uy
            if not -reach < inside < self.track_mm / 2 - 15:
                continue
            middle, half = (x - x0) * ux + (y - y0) * uy, math.sqrt(reach**2 - inside**2)
            if not -half < middle < length + half:
                continue
            for along in (max(middle - half, 0.01), min(middle + half, length - 0.01)):
                at = x0 + ux * along, y0 + uy * along
                dx, dy, cos, sin = at[0] - x, at[1] - y, math.cos(heading), math.sin(heading)
                # However it rears up, its tail is no lower than the floor.
                body = max(_above(plane, dx * cos + dy * sin, dy * cos - dx * sin), 0)
                proud = self._terrain.hill.height_at(*at) - body
                if proud > most:
                    most, where = proud, at
            # From the floor it meets the nearest part, even where the edge is higher behind it.
            at = x0 + ux * middle, y0 + uy * middle
            beside = inside < 0 < middle < length and plane == (0, 0, 0)
            if beside and self._terrain.hill.height_at(*at) > STEP_MM:
                where = at
        return most, where

    def _ground(self, pose: Pose, points: "list[Point] | tuple[Point, ...]") -> list[float]:
        if not self._terrain:
            return [0.0] * len(points)
        return [self._terrain.height_at(*_to_room(pose, *point)) for point in points]

    def _plane_of(self, heights: list[float]) -> Plane:
        right, left, caster = heights
        middle = (left + right) / 2
        return middle, (caster - middle) / CASTER_MM, (left - right) / self.track_mm


def _above(plane: Plane, forward: float, left: float) -> float:
    return plane[0] + plane[1] * forward + plane[2] * left


def _to_room(pose: Pose, forward: float, left: float) -> Point:
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    return pose[0] + forward * cos - left * sin, pose[1] + forward * sin + left * cos


def _bearing(pose: Pose, at: Point) -> float:
    return math.remainder(math.atan2(at[1] - pose[1], at[0] - pose[0]) - pose[2], math.tau)


def _bumpers(bearing: float) -> int:
    """A knock from behind shakes both."""
    degrees = math.degrees(bearing)
    if abs(degrees) < 20 or abs(degrees) > 150:
        return 3
    return 0 if abs(degrees) > 88 else 2 if degrees > 0 else 1


def _nearest(edges: list[Edge], posts: list[Post], x: float, y: float) -> tuple[float, Point]:
    least, where = math.inf, (x, y)
    for x0, y0, ux, uy, length in edges:
        along = (x - x0) * ux + (y - y0) * uy
        along = 0 if along < 0 else length if along > length else along
        away = math.hypot(x0 + ux * along - x, y0 + uy * along - y)
        if away < least:
            least, where = away, (x0 + ux * along, y0 + uy * along)
    for post_x, post_y, radius in posts:
        away = math.hypot(post_x - x, post_y - y)
        if away - radius < least:
            least, share = away - radius, 1 - radius / away
            where = x + (post_x - x) * share, y + (post_y - y) * share
    return least, where


keep_released_names(globals())
