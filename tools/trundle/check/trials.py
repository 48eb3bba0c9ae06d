"""Raw pulses of the wheels, each measured by the lidar from a standstill to a standstill."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trundle.check.lidar import LidarWorkshop
from trundle.check.scan_match import FEWEST_POINTS, Move, Points, match
from trundle.check.workshop import FULL_US, WHEEL_EFFECTS, WHEELS, Motion, Unsure

Floats = NDArray[np.float64]

_TURNS = 2  # of the lidar, in a scan
_FARTHEST_MM = 5000
_OWN_MM = 20  # a return this near the body may be of its own posts and wires
_MATCHED = 0.6  # of a scan's points
_SURE = 0.9  # and with so many, no other guess is tried
_SEARCH_DEG = range(-90, 91, 15)
_TWO_WHEEL_EFFECTS = np.array([(1, 0, -1), (1, 0, 1)])


class Trial(NamedTuple):
    efforts_us: tuple[float, ...]  # by wheel; positive is forward, by the settings
    motion: Motion
    seen: Move  # of the lidar, in the frame that the settings give it


class Trials:
    """Made once the robot stands where it is to work, with the lidar's settings as they stay."""

    def __init__(self, shop: LidarWorkshop) -> None:
        self.shop, self.mount_mm = shop, complex(*shop.lidar_mm)
        self.is_mecanum = shop.wheels == len(WHEELS)
        self.effects = WHEEL_EFFECTS if self.is_mecanum else _TWO_WHEEL_EFFECTS
        self.has_motors = "motor_order" in shop.settings  # else it is a Create, which takes speeds
        self.points = self._scan()

    @property
    def room_mm(self) -> float:
        """Beyond the turning circle."""
        nearest_mm = np.partition(abs(self.points + self.mount_mm), 2)[2]  # not one stray return
        return float(nearest_mm) - self.shop.geometry.radius_mm

    def rims_mm_s(self, efforts_us: Sequence[float]) -> Floats:
        """By the settings."""
        shop, efforts = self.shop, np.array(efforts_us, float)
        if not self.has_motors:
            return efforts
        us, mm_s = np.array(shop.curve("speed_curve")).T
        speeds = np.interp(abs(efforts) - shop.numbers("dead_bands_us"), us, mm_s)
        return np.array(np.sign(efforts) * speeds * shop.numbers("wheel_gains") / 1000)

    def efforts_us(self, rims_mm_s: Floats) -> list[float]:
        """The inverse of that."""
        shop = self.shop
        if not self.has_motors:
            return [float(each) for each in rims_mm_s]
        us, mm_s = np.array(shop.curve("speed_curve")).T
        beyond_us = np.interp(abs(rims_mm_s) * 1000 / shop.numbers("wheel_gains"), mm_s, us)
        efforts_us = np.minimum(beyond_us + shop.numbers("dead_bands_us"), FULL_US)
        return [float(each) for each in efforts_us * np.sign(rims_mm_s)]

    def gains(self) -> Floats:
        """By the settings: the body's mm forward, mm left and radians, for each mm of every rim."""
        shop = self.shop
        if self.is_mecanum:
            strafe, turn = (shop.numbers(name)[0] / 1000 for name in ("strafe_gain", "turn_gain"))
            return np.array([1, strafe, turn / shop.geometry.lever_mm])
        track_mm = shop.numbers("track_um")[0] / 1000 if self.has_motors else 0
        return np.array([1, 0, 1 / (track_mm / 2 or shop.geometry.lever_mm)])

    def move_of(self, rims_mm: Floats, gains: Floats | None = None) -> Move:
        """Of the body, along an arc."""
        shares = self.gains() if gains is None else gains
        forward, left, turn = rims_mm @ self.effects / len(rims_mm) * shares
        chord = np.sinc(turn / math.tau) * np.exp(0.5j * turn)
        return Move(complex(complex(forward, left) * chord), float(turn))

    def run(self, efforts_us: Sequence[float], ms: float, trusted: bool = True) -> Trial:
        """Unless the wiring is `trusted`, nothing is assumed of the way that it goes."""
        motion, before = self.shop.pulse(efforts_us, ms), self.points
        self.points = self._scan()
        felt_rad = math.radians(motion.turned_deg)
        guess = self.move_of(self.rims_mm_s(efforts_us) * motion.seconds)
        if "imu" in self.shop.parts or motion.rolled_mm:
            guess = Move(guess.shift_mm, felt_rad)
        first = [guess.of_point(self.mount_mm)] if trusted else [Move(0, felt_rad)]
        best = match(before, self.points, first)
        if best.share < _SURE:
            about = first[0] if trusted else Move(0, 0)
            others = (Move(about.shift_mm, about.turn_rad + math.radians(d)) for d in _SEARCH_DEG)
            best = match(before, self.points, [best.move, *others])
        if best.share < _MATCHED:
            raise Unsure("the lidar's scans do not match; stand back, and let nothing else move")
        return Trial(tuple(efforts_us), motion, best.move)

    def look_again(self) -> None:
        self.points = self._scan()

    def _scan(self) -> Points:
        degrees, mm = self.shop.scan(_TURNS)
        points = mm * np.exp(1j * np.radians(degrees))
        geometry, on_body = self.shop.geometry, points + self.mount_mm
        along_mm, across_mm = abs(on_body.real - geometry.centre_x_mm), abs(on_body.imag)
        own = (along_mm < geometry.half_length_mm + _OWN_MM) & (
            across_mm < geometry.half_width_mm + _OWN_MM
        )
        points = points[~own & (mm < _FARTHEST_MM)]
        if len(points) < FEWEST_POINTS:
            raise Unsure("the lidar sees too little; stand the robot within 2 m of matt walls")
        return np.array(points, complex)
