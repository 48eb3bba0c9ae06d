"""Moves the map and the zones between memory and the two files: the home, and an unfinished job.

A map that has been filed gets a number, its `frame`. Files with the same number hold the same
floor at the same coordinates, so a zone that is drawn on one belongs in all.
"""

from firmware import lazy
from firmware.problem import Problem
from firmware.standby import home_file
from firmware.standby.haste import make_haste
from firmware.standby.zone_frame import knows_place, warn
from nav.lidar import saved_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from firmware.standby.home_file import Notes

    Filing = Generator[None, None, None]

NEEDS = "large_map"

HOME = "home.bin"
JOB = "job.bin"
_CREEP_TICKS = 25  # after a run's coasting, for which free-running wheels may still creep


def take_stock(firmware: "Any") -> "list[Problem]":
    """At power-on. Puts the home in memory, or else the job's map. Returns what is damaged."""
    damage = []
    for path in (HOME, JOB):
        try:
            if firmware.run.frame and home_file.exists(path):
                notes_of(firmware, path)
            elif home_file.exists(path):
                load(firmware, path, notes_of(firmware, path), firmware.settings)
        except Problem as problem:
            damage.append(problem)
    _update_status(firmware)
    return damage


def notes_of(firmware: "Any", path: str) -> "Notes":
    """Raises Problem unless the file is whole."""
    make_haste(firmware)
    try:
        notes = home_file.verify(path)
    except (OSError, ValueError) as error:
        raise _damaged(firmware, path, error)
    firmware.run.filed[path] = notes["frame"]
    return notes


def load(firmware: "Any", path: str, notes: "Notes", options: "dict[str, Any]") -> None:
    """The file's map and zones take the place of those in memory. The robot's place is unknown."""
    run, rover = firmware.run, firmware.rover
    firmware.telemetry.snapshot = None
    rover.reset(options)
    run.has_map, run.frame = False, 0
    try:
        home_file.read_map(path, saved_map.blanks(rover.map))
    except (OSError, ValueError) as error:
        rover.reset(options)
        raise _damaged(firmware, path, error)
    if path == HOME:
        saved_map.forget_cleaning(rover.map)
    if notes["zones"] or rover.pilot.guard.zones:
        rover.zones.replace([tuple(zone) for zone in notes["zones"]])
    rover.map.dock = notes["dock"] and tuple(notes["dock"])
    run.has_map, run.displaced, run.frame = True, True, notes["frame"]


def save(firmware: "Any", path: str, notes: "Notes") -> "Filing":
    """The map and the zones in memory, with these notes."""
    run, rover = firmware.run, firmware.rover
    zones = rover.pilot.guard.zones
    frame = run.frame or 1 + max([0] + list(run.filed.values()))
    dock = getattr(rover.map, "dock", None)
    notes.update({"frame": frame, "zones": zones.rows if zones else [], "dock": dock})
    yield from _file(firmware, path, home_file.write(path, notes, saved_map.buffers(rover.map)))
    run.frame = run.filed[path] = frame
    _update_status(firmware)


def save_zones(firmware: "Any") -> "Filing":
    """In each file that holds the map in memory."""
    for path in holders(firmware):
        changes = {"zones": firmware.rover.zones.rows}
        yield from _file(firmware, path, home_file.amend(path, changes))


def leave(firmware: "Any", mission: str) -> None:
    """Call it before a run begins a map of its own. The home's zones go with it only if it can."""
    run, zones = firmware.run, firmware.rover.pilot.guard.zones
    if HOME in holders(firmware) and zones and zones.rows:
        if not knows_place(run) or mission == "goto":
            zones.clear()
            why = mission + " is not run on the remembered home, and does not obey its zones"
            warn(firmware, "zones_ignored", why, "watch the robot; start will obey them again")
    run.frame = 0


def holders(firmware: "Any") -> "list[str]":
    """The files whose frame is that of the map in memory."""
    run = firmware.run
    return [path for path in (HOME, JOB) if run.has_map and run.filed.get(path) == run.frame]


def drop(firmware: "Any", path: str) -> "Filing":
    yield from _until_at_rest(firmware)
    home_file.remove(path)
    firmware.run.filed.pop(path, None)
    _update_status(firmware)


def save_job(firmware: "Any") -> "Filing":
    """With the settings that were given for this run alone."""
    defaults = lazy.standby("settings").defaults()
    given = {k: v for k, v in firmware.rover.options.items() if v != firmware.settings.get(k)}
    return save(firmware, JOB, {"settings": {k: given[k] for k in given if k in defaults}})


def _until_at_rest(firmware: "Any") -> "Filing":
    """Writing to flash stalls the chip, so the wheels must have come to rest."""
    ticks = 0
    while firmware.run.coast_ms > 0 or ticks:
        ticks = _CREEP_TICKS if firmware.run.coast_ms > 0 else ticks - 1
        yield


def _file(firmware: "Any", path: str, filing: "Filing") -> "Filing":
    yield from _until_at_rest(firmware)
    make_haste(firmware)
    try:
        yield from filing
    except ValueError as error:
        raise _damaged(firmware, path, error)
    except OSError as error:
        why = f"the new {path} could not be written ({error}); the old one is unchanged"
        raise Problem("save_failed", why, "free some space on the board, and try again")


def _damaged(firmware: "Any", path: str, error: Exception) -> Problem:
    firmware.run.filed.pop(path, None)
    _update_status(firmware)
    why = f"{path} is damaged ({error}), so its map and its zones are not in use"
    remedy = "clean once, and then type remember" if path == HOME else "type start"
    return Problem("home_damaged" if path == HOME else "job_damaged", why, remedy)


def _update_status(firmware: "Any") -> None:
    """The pairs that `ready` and `status` give."""
    filed = firmware.run.filed
    home = "saved" if HOME in filed else "damaged" if home_file.exists(HOME) else "none"
    job = "unfinished" if JOB in filed else "none"
    firmware.identity = firmware.identity.split(" home=")[0] + f" home={home} job={job}"
