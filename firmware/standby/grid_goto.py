"""Starts `goto` on a grid: the remembered home's, or one that was sent since."""

from control.fixed import TRIG_BITS, TURN_MDEG, cos, sin
from firmware import lazy
from firmware.home_run import trip_job
from firmware.problem import Problem
from firmware.standby import grid_chart, home, stored_map
from firmware.standby.haste import make_haste
from firmware.standby.settings import assignments
from firmware.standby.zone_frame import warn
from nav.estimate.pose import START_MM
from nav.map.grid import OCCUPIED, SEEN, SOUTH, WEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.standby.settings import Values

NEEDS = "large_map"

_FRAME_MASK = 0xFFFFFF  # of a checksum, so that it is a small integer
_RING_STEP_MM = 32
_SPOKE_MDEG = 10_000
_TILE_MM = 512
_SIDE = 64  # slots of the grid


def goto(firmware: "Any", x_mm: int, y_mm: int, words: "list[str]") -> "str | None":
    """None for a map of straight walls and no zones. A grid stays in memory, even if refused."""
    make_haste(firmware)
    options = firmware.settings.copy()
    options.update(assignments(words))
    options["return_home"] = 0
    job = trip_job(x_mm, y_mm)
    if options["use_home"] and home.is_newest_map(firmware):
        home.recall(firmware, [])
        _judge(firmware.rover, x_mm, y_mm)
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
    _judge(firmware.rover, x_mm, y_mm)
    return home.launch_on(
        firmware, "goto", job, options, frame, lambda: _load(firmware, frame, options)
    )


def _load(firmware: "Any", frame: int, options: "Values") -> None:
    """In place of the map in memory. The robot's place is unknown."""
    run, rover, path = firmware.run, firmware.rover, stored_map.FILE
    make_haste(firmware)
    firmware.telemetry.snapshot, run.has_map = None, False
    rover.reset(options)
    try:
        if grid_chart.is_grid(path):
            lazy.load("nav.lidar.sent_map").draw(rover.map, *grid_chart.read(path))
        else:
            lazy.standby("walls_as_grid").draw(rover.map, path)
    except ValueError as error:
        rover.reset(options)
        raise Problem(
            "chart_too_large", f"the map does not fit: {error}", "crop it, and send it again"
        )
    run.has_map, run.displaced, run.frame = True, True, frame


def _judge(rover: "Any", x_mm: int, y_mm: int) -> None:
    """Raises Problem if the robot could not stand there."""
    grid, zones, radius_mm = rover.map.grid, rover.pilot.guard.zones, rover.chassis.width_mm // 2
    remedy = f"choose open floor, {radius_mm} mm or more from any wall or keep-out"
    x_mm, y_mm = x_mm + START_MM, y_mm + START_MM
    # The grid's slots wrap round, so a goal far outside its window would seem to be inside.
    column, row = x_mm // _TILE_MM - grid.tiles[WEST], y_mm // _TILE_MM - grid.tiles[SOUTH]
    if not (0 <= column < _SIDE and 0 <= row < _SIDE and grid.at(x_mm, y_mm) & (SEEN | OCCUPIED)):
        raise Problem("goal_outside", "the goal is not on the floor of the map", remedy)
    if not grid.is_seen(x_mm, y_mm):
        raise Problem("goal_in_wall", "the goal is inside a wall", remedy)
    for ring_mm in range(radius_mm, 0, -_RING_STEP_MM):
        for mdeg in range(0, TURN_MDEG, _SPOKE_MDEG):
            x = x_mm + (ring_mm * cos(mdeg) >> TRIG_BITS)
            y = y_mm + (ring_mm * sin(mdeg) >> TRIG_BITS)
            zone = zones and zones.trespass(x, y)
            if zone and zone[0] == "keep_out":
                raise Problem("goal_in_keep_out", "the goal is in a keep-out, or by one", remedy)
            if grid.at(x, y) & OCCUPIED and not grid.is_seen(x, y):
                raise Problem("goal_too_near", "the robot would not fit so near to a wall", remedy)
