"""The order of the checks. Each stage needs the parts that the one before has passed."""

from collections.abc import Callable, Iterator
from functools import partial

from trundle.check.encoders import check_encoders
from trundle.check.finding import Finding, any_fault, fault, ok, untested
from trundle.check.rangers import Survey, check_rangers, review_rangers
from trundle.check.stance import choose_stance
from trundle.check.standing import check_button, check_standing
from trundle.check.user import User
from trundle.check.wheels import Nudging, check_wheels
from trundle.check.workshop import Unsure, Workshop

_NOISES_MS = {"buzzer": 300, "fan": 1000}


def check(shop: Workshop, user: User, mend: bool = False) -> Iterator[Finding]:
    """`mend` saves reversed motors as such in the settings."""
    standing = check_standing(shop)
    yield from standing
    if any_fault(standing):
        yield untested("everything else", "mend that, and check again")
        return
    if "button" in shop.parts:
        yield check_button(shop, user)
    stance = choose_stance(shop.geometry)
    doings = [
        *["the turret will turn"] * shop.geometry.has_turret,
        "each wheel will run for a moment",
        *["the robot may turn round"] * stance.has_room_to_spin(shop.geometry),
        *["the fan will blow"] * ("fan" in shop.parts),
    ]
    warning = " and ".join(filter(None, (", ".join(doings[:-1]), doings[-1]))).capitalize() + "."
    yield from check_moving(shop, user, partial(user.place_in_corner, warning, stance), mend)
    yield from check_noises(shop, user)


def check_noises(shop: Workshop, user: User) -> Iterator[Finding]:
    for part, ms in _NOISES_MS.items():
        if part not in shop.parts:
            continue
        heard = user.hears(part, partial(shop.pulse, [0] * shop.wheels, ms, part))
        if heard is None:
            yield untested(part, "it was switched on, but only you can hear it")
        elif heard:
            yield ok(part, "was heard")
        else:
            remedy = "check its supply and its signal wire"
            yield fault(part, f"{part}_dead", "was not heard", remedy)


def check_moving(
    shop: Workshop, user: User, place: Callable[[], None], mend: bool = False
) -> list[Finding]:
    """Asks once more for the robot to be placed, if what it sees makes no sense."""
    place()
    try:
        return _in_corner(shop, mend)
    except Unsure as doubt:
        if not user.has_hands:
            raise
        user.say(f"That did not work: {doubt}.")
    place()
    return _in_corner(shop, mend)


def _in_corner(shop: Workshop, mend: bool) -> list[Finding]:
    survey = check_rangers(shop)
    if "imu" not in shop.parts:
        return [*survey.findings, untested("motors", "that needs a gyro")]
    if not survey.sees_walls:
        return [*survey.findings, untested("motors", "mend that, and check again")]
    nudging = Nudging(shop)
    has_room = choose_stance(shop.geometry).has_room_to_spin(shop.geometry)
    if not survey.is_certain and has_room and nudging.can_spin:
        survey = review_rangers(shop, survey, nudging.turn_to)
        if not survey.sees_walls:
            return [*survey.findings, untested("motors", "mend that, and check again")]
    return survey.findings + _mended(shop, nudging.judge(survey.channels), survey, mend)


def check_motors(shop: Workshop, left_channel: int | None, mend: bool) -> list[Finding]:
    return _mended(shop, check_wheels(shop, left_channel), Survey([], left_channel), mend)


def _mended(shop: Workshop, wheels: list[Finding], survey: Survey, mend: bool) -> list[Finding]:
    flips = {wheel for finding in wheels for wheel in finding.flips}
    if mend and flips:
        signs = (-s if i in flips else s for i, s in enumerate(shop.numbers("motor_signs")))
        shop.set({"motor_signs": ",".join(map(str, signs))})
        shop.save()
        mended = ok("settings", f"mended, and saved: motor_signs={shop.settings['motor_signs']}")
        wheels = [mended, *check_wheels(shop, survey.left_channel, survey.channels)]
    if "encoder_order" in shop.settings and not any_fault(wheels):
        return wheels + check_encoders(shop, mend)
    return wheels
