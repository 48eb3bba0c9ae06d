"""The checks of the vacuum with a lidar, which stands in for the sonar and the left ranger."""

import dataclasses
import re
from collections.abc import Iterator

import numpy as np

from trundle.calibrate.fit import Floats
from trundle.check.finding import Finding, any_fault, fault, ok, untested
from trundle.check.geometry import Geometry, Sensor
from trundle.check.procedure import check_motors, check_noises
from trundle.check.standing import check_battery, check_imu
from trundle.check.user import FRONT_GAP_MM, LEFT_GAP_MM, User
from trundle.check.workshop import Reading, Unsure, Workshop, listed, mounts, whole
from trundle.link import Link, Refused

_WALL_DEG = 14  # each way: the returns that are taken to be of one wall
_FEWEST_RETURNS = 8
_MOST_TRIES = 4
_BY_EYE_MM = 110
_SEARCH_DEG = 5
_SQUARE_SLANT = 0.15  # the tangent of the angle by which a wall may be off
_REACH_MM = 0, 2000  # the body keeps walls out of its blind zone


class LidarWorkshop(Workshop):
    """`sonar_mm` is square to the wall ahead, and `ir_mv` has the millimetres to the left."""

    def read_geometry(self) -> Geometry:
        body = super().read_geometry()
        self.length_mm = round(2 * body.half_length_mm)
        x_mm, y_mm, _, _ = (mounts(self.chassis.pairs.get("lidar", "")) or [(0, 0, 0, 0)])[0]
        self.lidar_mm = x_mm, y_mm
        ahead = Sensor("the lidar", 0, True, x_mm, y_mm, 0, False, *_REACH_MM)
        left = Sensor("the lidar", 0, False, x_mm, y_mm, 90, False, *_REACH_MM)
        return dataclasses.replace(body, sensors=(ahead, left), turret_deg=(0, 0))

    def reach_mm(self, ranger: int) -> tuple[float, float]:
        return _REACH_MM

    def scan(self, turns: int = 2) -> Floats:
        """A row of the returns' bearings in degrees, and one of their ranges."""
        said = " ".join(line.text for line in self.link.ask_all(f"lidar {turns}", 30))
        pairs = np.array(re.findall(r"(\d{1,6}),(\d{1,5})", said), float).reshape(-1, 2)
        return np.transpose(pairs / (1000, 1))

    def probe(self, turret_deg: int = 0) -> Reading:
        returns = np.zeros((2, 0))
        for _ in range(_MOST_TRIES):  # a lidar drops whole sectors now and then
            returns = np.hstack([returns, self.scan()])
            degrees, mm = returns
            walls = [_wall(degrees - bearing_deg, mm) for bearing_deg in (0, 90)]
            if all(distance_mm for _, distance_mm in walls):
                break
        else:
            raise Unsure("the lidar does not see both walls; use a bare, matt corner")
        (slant, front_mm), (_, left_mm) = walls
        (heading,) = whole(self.link.ask("probe"), "heading_mdeg")
        square_mm = round(front_mm / np.hypot(1, slant))
        return Reading(
            0, [round(left_mm)], square_mm, False, None, None, heading / 1000, 0, (square_mm,)
        )

    def distance_mm(self, ranger: int, mv: float) -> float:
        return mv


def _wall(degrees: Floats, mm: Floats) -> tuple[float, float]:
    """The slant of what lies toward 0°, and its distance that way; or 0, 0."""
    off = np.radians((degrees + 180) % 360 - 180)
    near = abs(off) < np.radians(_WALL_DEG)
    if near.sum() < _FEWEST_RETURNS or np.ptp(off[near]) < np.radians(_WALL_DEG):
        return 0, 0
    slant, distance_mm = np.polyfit((mm * np.sin(off))[near], (mm * np.cos(off))[near], 1)
    return slant, distance_mm


def check_lidar(link: Link, user: User, mend: bool) -> Iterator[Finding]:
    shop, answer = LidarWorkshop(link), link.ask("probe")
    standing = [
        check_battery(whole(answer, "battery_mv")[0], shop),
        check_imu(listed(answer, "accel_mg", 3)),
        check_spins(link),
    ]
    yield from standing
    if any_fault(standing):
        yield untested("everything else", "mend that, and check again")
        return
    user.place_in_corner("Each wheel will run for a moment, and the fan will blow.")
    yield (mounting := check_mounting(shop))
    if mounting.verdict == "fault":
        yield untested("motors", "mend that, and check again")
    else:
        yield from check_motors(shop, 0, mend)
    yield from check_noises(shop, user)


def check_spins(link: Link) -> Finding:
    try:
        said = link.ask_all("lidar 1", 30)[-1].pairs
    except Refused as refusal:
        pairs = refusal.answer.pairs
        garbled = link.ask("lidar").pairs.get("health") == "garbled"
        name = "lidar_garbled" if garbled else "lidar_dead"
        return fault("lidar", name, pairs.get("why", "fails"), pairs.get("remedy", ""))
    told = said.get("model") != "0"  # an LD06 or LD19 says nothing of itself
    return ok("lidar", "turns and measures" + f"; firmware {said.get('firmware')}" * told)


def check_mounting(shop: LidarWorkshop) -> Finding:
    """The robot stands in its corner."""
    return _turned_over(shop) or _faces_ahead(shop)


def _turned_over(shop: LidarWorkshop) -> Finding | None:
    """Upside down it sees the corner's mirror image, which no turn of it would give."""
    degrees, mm = shop.scan(2 * _MOST_TRIES)
    left_mm = LEFT_GAP_MM + shop.geometry.half_width_mm - shop.lidar_mm[1]
    front_mm = FRONT_GAP_MM + shop.geometry.extent_mm(0) - shop.lidar_mm[0]

    def stands(bearing_deg: int, at_mm: float) -> bool:
        slant, distance_mm = _wall(degrees - bearing_deg, mm)
        return abs(slant) < _SQUARE_SLANT and abs(distance_mm - at_mm) < _BY_EYE_MM

    lefts_deg = [deg for deg in range(0, 360, _SEARCH_DEG) if stands(deg, left_mm)]
    upright, mirrored = (any(stands(deg + way, front_mm) for deg in lefts_deg) for way in (-90, 90))
    if upright or not mirrored:
        return None
    why = "sees the corner's mirror image: it is upside down, or the near wall is on the right"
    remedy = (
        "under [lidar] in the robot's description, write upside_down = true, or false if it is "
        "true already; then run trundle flash"
    )
    return fault("lidar's direction", "lidar_upside_down", why, remedy)


def _faces_ahead(shop: LidarWorkshop) -> Finding:
    reading = shop.probe()
    front_mm = round((reading.sonar_mm or 0) + shop.lidar_mm[0] - shop.geometry.extent_mm(0))
    left_mm = round(reading.ir_mv[0] + shop.lidar_mm[1] - shop.geometry.half_width_mm)
    sees = f"sees walls {front_mm} mm from the nose and {left_mm} mm from the left side"
    if max(abs(front_mm - FRONT_GAP_MM), abs(left_mm - LEFT_GAP_MM)) < _BY_EYE_MM:
        return ok("lidar's direction", sees)
    remedy = "if the robot is in its corner, the lidar is turned: run trundle calibrate first"
    return fault("lidar's direction", "lidar_askew", sees, remedy)
