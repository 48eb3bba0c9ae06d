"""The checks of a robot whose lidar can watch each wheel: one with a drivetrain, or a Create."""

from collections.abc import Iterator

import numpy as np

from trundle.check.create import check_create_parts
from trundle.check.finding import Finding, any_fault, untested
from trundle.check.lidar import LidarWorkshop, check_spins
from trundle.check.nudges import Nudges
from trundle.check.places import save_mends
from trundle.check.procedure import check_noises
from trundle.check.standing import check_battery, check_button, check_imu
from trundle.check.trials import Trials
from trundle.check.user import User
from trundle.check.workshop import LONGEST_PULSE_MS, Unsure, listed, whole
from trundle.link import Link

_EFFORT_US = 380  # well beyond any dead band, and brisk enough for the IMU to feel
_CREATE_MM_S = 300
_TRAVEL_MM = 45  # of the body, in a nudge
_ROOM_A_TRAVEL = 2.2  # a nudge may go aslant, and farther than is expected
_LEAST_ROOM_MM = 35


def is_driven(link: Link) -> bool:
    """Whether it has a lidar and a drivetrain."""
    return link.ask("get").pairs.keys() >= {"lidar_gain", "motor_order"}


def check_driven(link: Link, user: User, mend: bool) -> Iterator[Finding]:
    shop = LidarWorkshop(link)
    standing = check_at_rest(shop)
    yield from standing
    if any_fault(standing):
        yield untested("everything else", "mend that, and check again")
        return
    if "button" in shop.parts:
        yield check_button(shop, user)
    user.place_in_the_open("Each wheel will run for a moment.")
    yield from check_wiring(shop, mend)
    yield from check_noises(shop, user)


def check_at_rest(shop: LidarWorkshop) -> list[Finding]:
    link = shop.link
    if "motor_order" not in shop.settings:
        return [*check_create_parts(link), check_spins(link)]
    answer = link.ask("probe")
    findings = [check_battery(whole(answer, "battery_mv")[0], shop)]
    if "imu" in shop.parts:
        findings.append(check_imu(listed(answer, "accel_mg", 3)))
    return [*findings, check_spins(link)]


def check_wiring(shop: LidarWorkshop, mend: bool) -> list[Finding]:
    """With `mend`, what the settings can set right is saved in them, and checked again."""
    findings = _nudge(shop)
    if mend and (mended := save_mends(shop, findings)):
        return [mended, *_nudge(shop)]
    return findings


def _nudge(shop: LidarWorkshop) -> list[Finding]:
    trials = Trials(shop)
    if trials.room_mm < _LEAST_ROOM_MM:
        raise Unsure("the robot has no room to turn; stand it 35 cm clear of everything")
    effort_us = _EFFORT_US if trials.has_motors else _CREATE_MM_S
    rim_mm_s = trials.rims_mm_s([effort_us] * shop.wheels).mean()
    travel_mm = min(_TRAVEL_MM, trials.room_mm / _ROOM_A_TRAVEL)
    ms = min(1000 * shop.wheels * travel_mm / rim_mm_s, LONGEST_PULSE_MS)
    trips = [
        (trials.run(out, ms, trusted=False), trials.run([-us for us in out], ms, trusted=False))
        for out in (effort_us * np.eye(shop.wheels)).tolist()
    ]
    return Nudges(trials, trips, travel_mm).judge()
