"""The order of the checks. Each stage needs the parts that the one before has passed."""

from collections.abc import Callable, Iterator
from functools import partial

from trundle.check.finding import Finding, any_fault, fault, ok, untested
from trundle.check.rangers import check_rangers
from trundle.check.standing import check_standing
from trundle.check.user import User
from trundle.check.wheels import check_wheels
from trundle.check.workshop import Unsure, Workshop

_NOISES_MS = {"buzzer": 300, "fan": 1000}
_WARNING = "The turret will turn, each wheel will run for a moment, and the fan will blow."


def check(shop: Workshop, user: User, mend: bool = False) -> Iterator[Finding]:
    """`mend` saves reversed motors as such in the settings."""
    standing = check_standing(shop)
    yield from standing
    if any_fault(standing):
        yield untested("everything else", "mend that, and check again")
        return
    yield from check_moving(shop, user, partial(user.place_in_corner, _WARNING), mend)
    yield from check_noises(shop, user)


def check_noises(shop: Workshop, user: User) -> Iterator[Finding]:
    for part, ms in _NOISES_MS.items():
        heard = user.hears(part, partial(shop.pulse, [0] * 4, ms, part))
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
    if survey.left_channel is None:
        return [*survey.findings, untested("motors", "mend that, and check again")]
    return survey.findings + check_motors(shop, survey.left_channel, mend)


def check_motors(shop: Workshop, left_channel: int, mend: bool) -> list[Finding]:
    wheels = check_wheels(shop, left_channel)
    flips = {wheel for finding in wheels for wheel in finding.flips}
    if mend and flips:
        signs = (-s if i in flips else s for i, s in enumerate(shop.numbers("motor_signs")))
        shop.set({"motor_signs": ",".join(map(str, signs))})
        shop.save()
        mended = ok("settings", f"mended, and saved: motor_signs={shop.settings['motor_signs']}")
        wheels = [mended, *check_wheels(shop, left_channel)]
    return wheels
