"""Holds a job back whenever the robot does not know its place on the map, and finds that first."""

from control.touch import DOCKED
from filters.native import const
from fsm.locate import find_place
from fsm.machine import MissionFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    Point = tuple[int, int]  # on the map
    Afresh = Callable[[], bool] | None

NEEDS = "large_map"

_ROAM_MM = const(6000)  # that it may drive in search of a view that it knows,
_CARRIED_ROAM_MM = const(15000)  # and when it may have been put in a room that is not mapped yet


def keeping_place(
    rover: "Any", job: "Callable[[Any], Any]", hint: "Point | None", afresh: "Afresh" = None
) -> "Generator[None, None, str | None]":
    """The job's steps. After a carry it begins anew, and the map tells it what is left to do.

    `hint` is where the robot is, if it has kept track until now. If it is carried and cannot find
    its place, `afresh` may begin a new map, and says whether it has.
    """
    return _steps(rover, job, job(rover), hint, afresh)  # made now, with the wheels off


def _steps(
    rover: "Any", job: "Callable[[Any], Any]", steps: "Any", hint: "Point | None", afresh: "Afresh"
) -> "Generator[None, None, str | None]":
    begun = False
    while True:
        if rover.map.lost:
            yield from _relocate(rover, None if begun else hint, begun, afresh)
            steps = job(rover)
        begun = True
        while not rover.map.lost:
            try:
                next(steps)
            except StopIteration as end:
                return end.value  # type: ignore[no-any-return]
            yield


def _relocate(
    rover: "Any", hint: "Point | None", carried: bool, afresh: "Afresh"
) -> "Generator[None, None, None]":
    rover.halt()
    rover.state = "LOCALISE"
    zones = rover.pilot.guard.zones  # it cannot keep out of one while its place is unknown
    may_roam = not (zones and [zone for zone in zones.rows if zone[0] == "keep_out"])
    if rover.chassis.bumpers and rover.senses.touch & DOCKED:
        may_roam = False
    roam_mm = _CARRIED_ROAM_MM if carried else _ROAM_MM
    if (yield from find_place(rover, roam_mm if may_roam else 0, hint)):
        return
    if carried and afresh and afresh():
        yield
        return
    if carried:
        why = "the robot was moved, and cannot tell where it is; put it where it has been, and "
        raise MissionFault("pose_lost", why + "start again")
    why = "the robot cannot tell where in its home it is; put it in another spot, or start with "
    raise MissionFault("not_placed", why + "use_home=0 to make a new map")
