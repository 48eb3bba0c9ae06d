"""Finds the robot's place on the map that it holds: once carried, or in a remembered home."""

from control.fixed import HALF_TURN_MDEG, TRIG_BITS, TURN_MDEG, cos, hypot, sin, wrap
from filters.native import const
from nav.lidar.deskew import SECTOR_MDEG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

NEEDS = "large_map"

_STANDING_TRIES = const(2)  # a second scan has other dropouts, and whoever carried it has left
_FRESH_TURNS = const(2)  # after it has come to rest
_RESTING_MM_S = const(20)
_LONGEST_HOP_MM = const(2200)
_SHORTEST_HOP_MM = const(300)
_HOP_MM_S = const(320)
_HOP_TICKS = const(450)
_ARRIVED_MM = const(100)
_GAP_MM = const(40)  # to each side of the body, on a hop
_OPEN_MM = const(4000)  # a way that is clear for so far is as good as any
_BEEN_MM = const(1500)  # a hop that ends this near to an earlier stop is worth less,
_BEEN_WEIGHT = const(2)  # by so many times as much
_WAY_STEP_MDEG = const(6000)


def find_place(
    rover: "Any", roam_mm: int = 0, hint: "tuple[int, int] | None" = None
) -> "Generator[None, None, bool]":
    """False if it cannot tell. It may drive `roam_mm` to find out, blind to the zones.

    Of places that look alike, it takes the one at `hint`: where it last knew that it was.
    """
    mapper, tries = rover.map, 0
    mapper.lose()
    mapper.seeking, stops = True, []
    while True:
        yield from _stand(rover)
        for _ in mapper.search(hint):
            rover.rest()
            yield
        tries = 0 if rover.senses.carried else tries + 1
        hint = hint if tries and not roam_mm else None  # it holds only while the robot stands
        if not mapper.lost:
            break
        if tries and roam_mm >= _SHORTEST_HOP_MM:
            stops.append((mapper.pose.x_mm, mapper.pose.y_mm))
            way_mdeg, hop_mm = yield from _most_open(rover, stops)
            hop_mm = min(hop_mm, roam_mm)
            roam_mm -= max(hop_mm, _SHORTEST_HOP_MM)
            yield from _hop(rover, way_mdeg, hop_mm)
        elif tries >= _STANDING_TRIES:
            break
    mapper.seeking = False
    yield  # the pilot takes up the new pose
    return not mapper.lost


def _stand(rover: "Any") -> "Generator[None, None, None]":
    mapper = rover.map
    until = mapper.turns + _FRESH_TURNS
    while mapper.turns < until:
        rover.rest()
        if rover.senses.carried or mapper.pose.rim_mm_s > _RESTING_MM_S:
            until = mapper.turns + _FRESH_TURNS
        yield


def _most_open(
    rover: "Any", stops: "list[tuple[int, int]]"
) -> "Generator[None, None, tuple[int, int]]":
    """The direction in which the body can go far, away from where it has been; and how far."""
    mapper, half_mm = rover.map, rover.chassis.width_mm // 2 + _GAP_MM
    best, best_mdeg, best_mm = -_BEEN_WEIGHT * _BEEN_MM, 0, 0
    for mdeg in range(0, TURN_MDEG, _WAY_STEP_MDEG):
        clear_mm = min(mapper.range_mm(mdeg), _OPEN_MM)  # no return may be glass, or dark cloth
        for off_mdeg in range(SECTOR_MDEG, HALF_TURN_MDEG // 3, SECTOR_MDEG):
            within_mm = (half_mm << TRIG_BITS) // sin(off_mdeg)
            for range_mm in (mapper.range_mm(mdeg + off_mdeg), mapper.range_mm(mdeg - off_mdeg)):
                if 0 < range_mm < min(within_mm, clear_mm):
                    clear_mm = range_mm
        hop_mm = min(clear_mm - 2 * half_mm, _LONGEST_HOP_MM)
        x_mm = mapper.pose.x_mm + (hop_mm * cos(mdeg) >> TRIG_BITS)
        y_mm = mapper.pose.y_mm + (hop_mm * sin(mdeg) >> TRIG_BITS)
        been_mm = min(hypot(x_mm - x, y_mm - y) for x, y in stops)
        worth = clear_mm - _BEEN_WEIGHT * max(0, _BEEN_MM - been_mm)
        if worth > best:
            best, best_mdeg, best_mm = worth, mdeg, hop_mm
        yield
    return best_mdeg, best_mm


def _hop(rover: "Any", mdeg: int, way_mm: int) -> "Generator[None, None, None]":
    """The grid and the zones are of no use, as it does not know where on them it is."""
    pilot = rover.pilot
    x_mm = pilot.x_mm + (way_mm * cos(mdeg) >> TRIG_BITS)
    y_mm = pilot.y_mm + (way_mm * sin(mdeg) >> TRIG_BITS)
    heading_mdeg = pilot.heading_mdeg + wrap(mdeg - pilot.heading_mdeg)
    for _ in range(_HOP_TICKS if way_mm > 0 else 0):
        if rover.senses.carried or hypot(x_mm - pilot.x_mm, y_mm - pilot.y_mm) < _ARRIVED_MM:
            return
        zones, pilot.guard.zones, pilot.heed_unseen = pilot.guard.zones, None, False
        pilot.pursue(x_mm, y_mm, _HOP_MM_S, heading_mdeg)
        pilot.guard.zones, pilot.heed_unseen = zones, True
        yield
