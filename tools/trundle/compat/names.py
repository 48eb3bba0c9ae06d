"""Names that modules have lost. The simulator's are from when it knew one vacuum, `pico`."""

import math

from trundle.compat import slam_lines
from trundle.sim.devices.battery import pack_of
from trundle.sim.devices.create.faults import CREATE_FAULTS
from trundle.sim.devices.sharp import SHARPS, long_volts, medium_volts
from trundle.sim.faults import all_faults
from trundle.sim.footprint import Footprint
from trundle.sim.stages.cover import best_mm2_s
from trundle.sim.stages.explore import PASSAGE_GAP_MM
from trundle.sim.stock import stock

_PICO, _BODY, _PACK = stock(), Footprint(), pack_of(stock())

LOST: dict[str, dict[str, object]] = {
    "trundle.sim.body": {
        "LEVER_MM": (_PICO.drive.wheelbase_mm + _PICO.drive.track_mm) / 2,
        "SAG_V": _PACK.sag_v,
        "DRAIN_V_S": _PACK.drain_v_s,
    },
    "trundle.sim.devices.analog": {
        "REACH_MM": SHARPS["gp2y0a02"].reach_mm,
        "medium_volts": medium_volts,
        "long_volts": long_volts,
        "MOUNTS": tuple(
            (ir.x_mm, ir.y_mm, math.radians(ir.aim_deg), ir.on_turret, *SHARPS[ir.part][:2])
            for ir in _PICO.infrared
        ),
    },
    "trundle.sim.devices.create.body": {"RADIUS_MM": Footprint(stock("pico_create")).radius},
    "trundle.sim.devices.create.faults": {
        "FAULTS": {name: all_faults()[name] for name in CREATE_FAULTS}
    },
    "trundle.sim.devices.sonar": {"MOUNT_X_MM": _PICO.sonars[0].x_mm},
    "trundle.sim.faults": {"FLAT_V": _PACK.flat_v},
    "trundle.sim.miswiring": {"RANGERS": tuple(f"ir{i}" for i in range(len(_PICO.infrared)))},
    "trundle.sim.stages.cover": {"BEST_MM2_S": best_mm2_s(_PICO)},
    "trundle.sim.stages.explore": {"PASSAGE_MM": _BODY.half_width + PASSAGE_GAP_MM},
    "trundle.sim.worlds.room": {
        "HALF_LENGTH_MM": _BODY.half_length,
        "HALF_WIDTH_MM": _BODY.half_width,
        "TURNING_RADIUS_MM": _BODY.turning_radius,
    },
    "trundle.sim.worlds.rooms": {"START_SPACE_MM": _BODY.start_space},
    "trundle.calibrate.table": {"LENGTH_UNITS": ("mm", "cm", "m", "in")},
    "trundle.slam.lines": {"read_text": slam_lines.read_text, "read_table": slam_lines.read_table},
}
