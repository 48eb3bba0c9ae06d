"""The checks of a Create or a Roomba that has a lidar, and so will run by itself near stairs."""

from collections.abc import Iterator
from functools import partial

from trundle.check.driven import check_at_rest, check_wiring
from trundle.check.finding import Finding, any_fault, fault, ok, untested
from trundle.check.lidar import LidarWorkshop
from trundle.check.user import User
from trundle.check.workshop import whole
from trundle.errors import TrundleError
from trundle.link import Link, Message, Refused

_BRUSHES_MS = 1000
_IN_HAND = (  # part, bits of control/touch.py, fault, why, remedy
    ("bumper in hand", 0x003, "bumper_dead", "feels no press on one side or both", "free it"),
    ("wheels in hand", 0x00C, "drop_dead", "do not tell that they hang", "free their springs"),
    (
        "cliffs in hand",
        0x1E0,
        "cliff_dead",
        "one or more sensors see a floor in mid-air, so the robot could fall",
        "take off any tape that covers them, and keep it from stairs until this passes",
    ),
)


def is_roomba(link: Link) -> bool:
    try:
        return "roomba" in link.ask("chassis").pairs.get("parts", "").split(",")
    except Refused:  # a firmware too old to be one
        return False


def check_roomba(link: Link, user: User, mend: bool = False) -> Iterator[Finding]:
    shop = LidarWorkshop(link)
    standing = check_at_rest(shop)
    yield from standing
    if any_fault(standing):
        yield untested("everything else", "mend that, and check again")
        return
    yield from _in_hand(link, user)
    user.place_in_the_open("Each wheel will run for a moment, and then the brushes.")
    yield from check_wiring(shop, mend)
    heard = user.hears("fan", partial(drive_wheels, link, 0, 0, _BRUSHES_MS, "fan"))
    if heard is None:
        yield untested("fan", "it was switched on with the brushes, but only you can hear it")
    elif heard:
        yield ok("fan", "was heard")
    else:
        remedy = "seat the bin, and fit the brushes; some Create 2s come without"
        yield fault("fan", "fan_dead", "was not heard", remedy)


def drive_wheels(link: Link, left_mm_s: int, right_mm_s: int, ms: int, also: str = "") -> Message:
    end = link.run(f"pulse {left_mm_s} {right_mm_s} {ms} {also}".strip(), ms / 1000 + 10)
    if end.word != "done":
        raise TrundleError(f"the robot stopped: {end.explained()}")
    return end


def _in_hand(link: Link, user: User) -> Iterator[Finding]:
    """At rest, a switch that is dead looks just like one that works."""
    if not user.has_hands:
        yield untested("cliffs in hand", "someone must lift the robot; leave out --yes")
        return
    with user.holding_up():
        (touch,) = whole(link.ask("probe"), "touch")
    for part, bits, name, why, remedy in _IN_HAND:
        yield ok(part, "as expected") if touch & bits == bits else fault(part, name, why, remedy)
