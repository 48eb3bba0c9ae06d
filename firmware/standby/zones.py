"""Commands that fence off floor, or choose the floor to clean."""

from control.fixed import wrap
from firmware import lazy
from firmware.problem import Problem
from firmware.standby.parts import PARTS
from firmware.standby.settings import whole
from firmware.standby.zone_frame import warn
from fsm.reports.lines import overlays

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.commands import Firmware
    from nav.map.zones import Zone

    Listing = Generator[str | None, None, str]

_KEYS = ("x0_mm", "y0_mm", "x1_mm", "y1_mm", "turn_mdeg")
_CORNERS = 4  # of those keys, which must be given


def keepout(firmware: "Firmware", words: "list[str]") -> "Listing":
    return _put(firmware, _zone("keep_out", words, 0, 0))


def area(firmware: "Firmware", words: "list[str]") -> "Listing":
    return _put(firmware, _zone("area", words, 0, 0))


def zones(firmware: "Firmware", words: "list[str]") -> "Listing":
    if not words:
        return _list(firmware)
    if words == ["clear"]:
        return _replace(firmware, [])
    if words[0] == "remove" and len(words) == 2:
        doomed = _find(firmware, words[1])
        return _replace(firmware, [zone for zone in _rows(firmware) if zone is not doomed])
    if words[0] == "move" and words[1:]:
        kind, _, _, _, _, number, turn_mdeg = _find(firmware, words[1])
        return _put(firmware, _zone(kind, words[2:], number, turn_mdeg))
    raise Problem("bad_argument", "zones cannot " + " ".join(words)[:30], "type help zones")


def _put(firmware: "Firmware", zone: "Zone") -> "Listing":
    before = _rows(firmware)
    try:
        firmware.rover.zones.put(zone)
    except ValueError as error:
        full = "room" in str(error)
        raise Problem("bad_zone", str(error), "remove one first" if full else "draw it again")
    return _keep(firmware, before)


def _replace(firmware: "Firmware", rows: "list[Zone]") -> "Listing":
    before = _rows(firmware)
    firmware.rover.zones.replace(rows)
    return _keep(firmware, before)


def _keep(firmware: "Firmware", before: "list[Zone]") -> "Listing":
    """After a change: files the zones with their map, or says that they will not last."""
    if "large_map" in PARTS:
        yield from lazy.standby("home").keep_zones(firmware, before)
    elif _rows(firmware) and not before:
        why = "the zones last until the robot is switched off"
        warn(firmware, "zones_not_saved", why, "draw them again after that")
    if firmware.run.recorder:
        firmware.run.note("no_zones")
        lazy.standby("trace_header").note_zones(firmware.run.recorder, firmware.rover.zones)
    return (yield from _list(firmware))


def _zone(kind: str, words: "list[str]", number: int, turn_mdeg: int) -> "Zone":
    """From four numbers and perhaps a turn: bare and in order, or named and in any order."""
    given = {}
    for key, word in zip(_KEYS, words):
        parts = word.split("=", 1)
        given[parts[0] if parts[1:] else key] = parts[-1]
    try:
        x0, y0, x1, y1 = [whole(given[key]) for key in _KEYS[:_CORNERS]]
        if len(words) > _CORNERS:
            turn_mdeg = wrap(whole(given["turn_mdeg"]))
        if len(words) <= len(_KEYS):
            return kind, x0, y0, x1, y1, number, turn_mdeg
    except (KeyError, ValueError):
        pass
    remedy = "give x0_mm= y0_mm= x1_mm= y1_mm= in whole numbers"
    raise Problem("bad_argument", "a zone needs two opposite corners", remedy)


def _find(firmware: "Firmware", word: str) -> "Zone":
    for zone in _rows(firmware):
        if word in (str(zone[5]), f"id={zone[5]}"):
            return zone
    raise Problem("no_such_zone", "no zone has the id " + word[:30], "type zones")


def _rows(firmware: "Firmware") -> "list[Zone]":
    known = firmware.rover.pilot.guard.zones  # None until the first is made, to save memory
    return known.rows if known else []


def _list(firmware: "Firmware") -> "Listing":
    rows = _rows(firmware)
    yield from overlays(rows, None)
    return f"zones={len(rows)}"
