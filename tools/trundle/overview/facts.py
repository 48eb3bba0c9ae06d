"""A described robot's wiring, blind sides and missions, as text and as JSON."""

import math
from typing import Any

from trundle.description import Description
from trundle.description.chips import CHIPS
from trundle.description.rules import cautions
from trundle.description.wiring import Job, wires
from trundle.image.board_module import missing_drivers
from trundle.image.missions import lacks, mission_names
from trundle.overview.sight import Sight

VERSION = 1
Facts = dict[str, Any]


def facts_of(robot: Description, sight: Sight) -> Facts:
    """In SI units."""
    chip = CHIPS[robot.chip]
    missions = {name: lacks(robot, name) for name in mission_names()}
    folds = [
        f"{name} reads a thing within {mm} mm of the body as farther; set it further in"
        for name, mm in sight.fold_backs_mm.items()
    ]
    wiring = []
    for wire in sorted(wires(robot), key=lambda wire: (wire.job == Job.CHANNEL, wire.number)):
        pin, channel = (None, wire.number) if wire.job == Job.CHANNEL else (wire.number, None)
        place = {"pin": pin, "header": None if pin is None else chip.header.get(pin)}
        wiring.append(
            place | {"channel": channel, "job": wire.job, "to": wire.to, "note": wire.note}
        )
    return {
        "version": VERSION,
        "name": robot.name,
        "chip": robot.chip,
        "drive": robot.drive.kind,
        "length": robot.body.length_mm / 1000,
        "width": robot.body.width_mm / 1000,
        "round": robot.body.round,
        "top_speed": robot.drive.top_speed_mm_s / 1000,
        "wiring": wiring,
        "sensors": [
            {
                "name": beam.name,
                "part": beam.part,
                "x": beam.x_mm / 1000,
                "y": beam.y_mm / 1000,
                "aim": round(math.radians(beam.aim_deg), 5),
                "pan": [round(math.radians(deg), 5) for deg in beam.pan_deg],
                "near": beam.near_mm / 1000,
                "far": beam.far_mm / 1000,
            }
            for beam in sight.beams
        ],
        "blind_sides": sight.blind_sides,
        "panned_sides": sight.panned_sides,
        "missions": [name for name, missing in missions.items() if not missing],
        "lacks": {name: missing for name, missing in missions.items() if missing},
        "no_driver": list(missing_drivers(robot)),
        "cautions": [*cautions(robot), *folds],
    }


def as_text(facts: Facts) -> str:
    chip = CHIPS[facts["chip"]]
    width = f"{1000 * facts['width']:g} mm"
    body = f"{width} across" if facts["round"] else f"{1000 * facts['length']:g} x {width}"
    speed = f"{facts['drive']} drive, {1000 * facts['top_speed']:g} mm/s"
    rows = [["Pin", "Header", "Goes to", ""]]
    for wire in facts["wiring"]:
        pin = f"channel {wire['channel']}" if wire["pin"] is None else chip.name(wire["pin"])
        rows.append([pin, str(wire["header"] or ""), wire["to"], wire["note"]])
    blind = [*facts["blind_sides"], *(f"{s}, but for the turret" for s in facts["panned_sides"])]
    missions = ", ".join(facts["missions"]) or "none"
    lines = [
        f"{facts['name']}: {chip.title}, {body}, {speed}",
        "",
        *_table(rows if chip.header else [[row[0], *row[2:]] for row in rows]),
        "",
        f"Blind sides: {'; '.join(blind) or 'none'}",
        f"Missions{', once its parts have drivers' * bool(facts['no_driver'])}: {missions}",
        *(f"  not {name}, which needs {', and '.join(of)}" for name, of in facts["lacks"].items()),
        *(f"Cannot be built: {why}" for why in facts["no_driver"]),
        *(f"Caution: {caution}" for caution in facts["cautions"]),
    ]
    return "\n".join(lines)


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
