"""Keeps the zones on the same floor when a new map moves the frame to the robot."""

from control.fixed import TRIG_BITS, cos, sin, wrap
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Firmware
    from firmware.run import Run
    from nav.map.zones import Zone

NEEDS = "mecanum or lidar"

_HALF = 1 << TRIG_BITS - 1


def carry_over(firmware: "Firmware", mission: str) -> None:
    """Call it just before the map is reset. It warns of any zone that is not kept."""
    run, rover = firmware.run, firmware.rover
    zones = rover.zones
    if not zones.rows:
        return
    if mission == "goto":
        why = "the zones were not drawn on the map that was sent, so goto does not obey them"
        warn(firmware, "zones_ignored", why, "draw them into that map as walls, and send it again")
    elif knows_place(run):
        x_mm, y_mm = rover.pose.x_mm, rover.pose.y_mm
        if rover.chassis.holonomic:  # the new map will know nothing of the way that it still coasts
            x_mm += rover.pilot.x_mm - rover.map.pose.x_mm
            y_mm += rover.pilot.y_mm - rover.map.pose.y_mm
        rows = [seen_from(zone, x_mm, y_mm, rover.pose.heading_mdeg) for zone in zones.rows]
        zones.replace([row for row in rows if max(map(abs, row[1:5])) <= zones.farthest_mm])
        if len(zones.rows) < len(rows):
            why = f"a zone is over {zones.farthest_mm} mm from here, and is dropped"
            warn(firmware, "zones_dropped", why, "draw it again when the robot is nearer")
    elif run.name != "none":
        why = "the robot lost its place, so the zones count from here, and may lie on other floor"
        warn(firmware, "zones_adrift", why, "stop it, and draw them again")


def knows_place(run: "Run") -> bool:
    """Is the pose still true of the map in memory?"""
    return run.has_map and not run.displaced and run.fault != "pose_lost"


def seen_from(zone: "Zone", x_mm: int, y_mm: int, heading_mdeg: int) -> "Zone":
    """The same floor, in a frame that has its origin at this pose."""
    kind, x0, y0, x1, y1, number, turn_mdeg = zone
    length_mm, width_mm = x1 - x0, y1 - y0
    dx, dy = x0 + length_mm // 2 - x_mm, y0 + width_mm // 2 - y_mm
    c, s = cos(heading_mdeg), sin(heading_mdeg)
    x0 = (dx * c + dy * s + _HALF >> TRIG_BITS) - length_mm // 2
    y0 = (dy * c - dx * s + _HALF >> TRIG_BITS) - width_mm // 2
    return kind, x0, y0, x0 + length_mm, y0 + width_mm, number, wrap(turn_mdeg - heading_mdeg)


def warn(firmware: "Firmware", name: str, why: str, remedy: str) -> None:
    firmware.console.say("warning " + Problem(name, why, remedy).pairs())
