"""The commands of a remembered home, and the runs that begin on it. See docs/home.md."""

from firmware import lazy
from firmware.problem import Problem
from firmware.standby import home_file, home_store
from firmware.standby.home_store import HOME, JOB
from firmware.standby.launch import launch
from firmware.standby.zone_frame import knows_place, warn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from firmware.run import Job
    from firmware.standby.home_file import Notes
    from firmware.standby.settings import Values
    from nav.map.zones import Zone

NEEDS = "large_map"

_QUARTER_MM2 = 1024  # of a cell
_TENTH_M2_MM2 = 100_000
_LEAST_TENTHS = 5  # of a m²: with less, the lidar has not yet drawn anything


def remember(firmware: "Any", _words: "list[str]") -> "Generator[None, None, str]":
    if not firmware.run.has_map or _floor_tenths(firmware) < _LEAST_TENTHS:
        raise Problem("no_map", "there is no map to remember", "type start")
    yield from home_store.save(firmware, HOME, {"chart": _chart_checksum()})
    return _summary(firmware)


def forget(firmware: "Any", _words: "list[str]") -> "Generator[None, None, str]":
    run, rover = firmware.run, firmware.rover
    in_memory = bool(home_store.holders(firmware))
    yield from home_store.drop(firmware, JOB)
    yield from home_store.drop(firmware, HOME)
    if in_memory:
        run.has_map, run.frame, firmware.telemetry.snapshot = False, 0, None
        rover.reset(firmware.settings)
    if rover.pilot.guard.zones:
        rover.zones.clear()
    return "home=none"


def recall(firmware: "Any", _words: "list[str]") -> str:
    if HOME not in firmware.run.filed:
        raise Problem("no_home", "no home is remembered", "clean once, and then type remember")
    if HOME not in home_store.holders(firmware):
        _load(firmware, HOME, home_store.notes_of(firmware, HOME), firmware.settings)
    return _summary(firmware) + " goto=" + ("home" if is_newest_map(firmware) else "chart")


def resume(firmware: "Any") -> str:
    """The job that a low battery broke off."""
    notes = home_store.notes_of(firmware, JOB)
    options = firmware.settings.copy()
    options.update({name: value for name, value in notes["settings"].items() if name in options})
    options["mission"] = "cover"
    return _launch(firmware, "cover", lazy.mission("cover"), options, JOB, notes)


def is_usable(firmware: "Any", options: "Values") -> bool:
    """Is there a home for a run to begin on? It warns of a damaged one."""
    if options["use_home"] and home_file.exists(HOME):
        try:
            return bool(home_store.notes_of(firmware, HOME))
        except Problem as problem:
            warn(firmware, problem.name, problem.why, problem.remedy)
    return False


def start(firmware: "Any", name: str, job: "Job", options: "Values") -> str:
    """Begins a run on the home."""
    return _launch(firmware, name, job, options, HOME, home_store.notes_of(firmware, HOME))


def is_newest_map(firmware: "Any") -> bool:
    """Is there a home, and has no other map been sent since it was remembered?"""
    if HOME not in firmware.run.filed:
        return False
    return _chart_checksum() in (0, home_store.notes_of(firmware, HOME)["chart"])


def keep_zones(firmware: "Any", before: "list[Zone]") -> "Generator[None, None, None]":
    """After a change to the zones. If it cannot be filed, they are put back as they were."""
    zones, holders = firmware.rover.zones, home_store.holders(firmware)
    try:
        yield from home_store.save_zones(firmware)
    except Problem:
        zones.replace(before)
        raise
    if HOME in firmware.run.filed and HOME not in holders:
        why = "this is not the remembered map, so the home's zones are unchanged"
        warn(firmware, "zones_not_saved", why, "to change those, type recall")
    elif zones.rows and not before and not holders:
        why = "the zones last until the robot is switched off"
        warn(firmware, "zones_not_saved", why, "to keep them with a map, type remember")


def launch_on(
    firmware: "Any",
    name: str,
    job: "Job",
    options: "Values",
    frame: int,
    load: "Callable[[], None]",
) -> str:
    """Begins a run that finds its place on the map that `load` brings, which has this frame."""
    run, pose = firmware.run, firmware.rover.map.pose
    hint = (pose.x_mm, pose.y_mm) if run.frame == frame and knows_place(run) else None
    answer = launch(firmware, name, job, options, new_map=True, load_map=load)
    run.keep_placed(hint)
    return answer


def _launch(
    firmware: "Any", name: str, job: "Job", options: "Values", path: str, notes: "Notes"
) -> str:
    return launch_on(
        firmware, name, job, options, notes["frame"], lambda: _load(firmware, path, notes, options)
    )


def _load(firmware: "Any", path: str, notes: "Notes", options: "Values") -> None:
    zones = firmware.rover.pilot.guard.zones
    kept = [_likeness(zone) for zone in notes["zones"]]
    if zones and [zone for zone in zones.rows if _likeness(zone) not in kept]:
        why = "zones that were drawn on another map make way for the remembered ones"
        warn(firmware, "zones_dropped", why, "draw them again on this map")
    home_store.load(firmware, path, notes, options)


def _likeness(zone: "Zone") -> "tuple[str, int, int, int]":
    """What a zone keeps when it is carried over to another map."""
    kind, x0, y0, x1, y1, number, _ = zone
    return kind, x1 - x0, y1 - y0, number


def _chart_checksum() -> int:
    """Of the map that was sent for `goto`, or 0."""
    stored_map = lazy.standby("stored_map")
    try:
        return int(stored_map.verify(stored_map.FILE))
    except Problem:
        return 0


def _floor_tenths(firmware: "Any") -> int:
    return int(firmware.rover.map.grid.seen_quarters() * _QUARTER_MM2 // _TENTH_M2_MM2)


def _summary(firmware: "Any") -> str:
    zones = firmware.rover.pilot.guard.zones
    floor_m2 = "%d.%d" % divmod(_floor_tenths(firmware), 10)
    return f"home=saved floor_m2={floor_m2} zones={len(zones.rows) if zones else 0}"
