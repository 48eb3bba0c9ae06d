"""Starts `goto` on a grid: the remembered home's, or one that was sent since."""

from firmware.problem import Problem
from firmware.standby import grid_chart, home, stored_map, walls_as_grid
from firmware.standby.settings import assignments
from firmware.standby.zone_frame import warn
from fsm.machine import MissionFault
from fsm.trip import judge_goal, trip
from nav.lidar import sent_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.standby.settings import Values

NEEDS = "large_map"

_FRAME_MASK = 0xFFFFFF  # of a checksum, so that it is a small integer


def goto(firmware: "Any", x_mm: int, y_mm: int, words: "list[str]") -> "str | None":
    """None for a map of straight walls and no zones. A grid stays in memory, even if refused."""
    options = firmware.settings.copy()
    options.update(assignments(words))
    options["return_home"] = 0

    def job(rover: "Any") -> "Any":
        return trip(rover, x_mm, y_mm)

    if options["use_home"] and home.is_newest_map(firmware):
        home.recall(firmware, [])
        _judge(firmware, x_mm, y_mm)
        return home.start(firmware, "goto", job, options)
    frame = -1 - (stored_map.verify(stored_map.FILE) & _FRAME_MASK)  # unlike any that is filed
    zones = firmware.rover.pilot.guard.zones
    if not (grid_chart.is_grid(stored_map.FILE) or zones and zones.rows):
        return None
    if not firmware.run.has_map or firmware.run.frame != frame:
        if zones and zones.rows and firmware.run.has_map:
            why = "the zones were drawn on another map, and now count from this one's origin"
            warn(firmware, "zones_adrift", why, "stop it, and draw them again")
        _load(firmware, frame, options)
    _judge(firmware, x_mm, y_mm)
    return home.launch_on(
        firmware, "goto", job, options, frame, lambda: _load(firmware, frame, options)
    )


def _load(firmware: "Any", frame: int, options: "Values") -> None:
    """In place of the map in memory. The robot's place is unknown."""
    run, rover, path = firmware.run, firmware.rover, stored_map.FILE
    read: Any = grid_chart.read if grid_chart.is_grid(path) else walls_as_grid.redraw
    firmware.telemetry.snapshot, run.has_map = None, False
    rover.reset(options)
    try:
        sent_map.draw(rover.map, *read(path))
    except ValueError as error:
        rover.reset(options)
        raise Problem(
            "chart_too_large", f"the map does not fit: {error}", "crop it, and send it again"
        )
    run.has_map, run.displaced, run.frame = True, True, frame


def _judge(firmware: "Any", x_mm: int, y_mm: int) -> None:
    try:
        judge_goal(firmware.rover, x_mm, y_mm)
    except MissionFault as fault:
        need_mm = firmware.rover.chassis.width_mm // 2
        remedy = f"choose open floor, {need_mm} mm or more from any wall or keep-out"
        raise Problem(fault.name, fault.why, remedy)
