"""The folder that `trundle sim --out` saves for each run."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from trundle.description import Description
from trundle.description.model import Lidar, Ranger
from trundle.logbook.folder import RunFolder
from trundle.logbook.log import Entry
from trundle.logbook.trace import begins_trace
from trundle.sim.devices.port import Line
from trundle.sim.record import Record
from trundle.sim.scores.summary import Result


def save_run(out: Path, record: Record, result: Result, picture: Figure) -> Path:
    """Times count from `start`. In serial.log, `! contact` marks a true contact."""
    world = record.world
    folder = RunFolder(out, f"{world.room.name.partition('.')[0]}-{world.seed}")
    rows = [(t_us, "typed", text) for t_us, text in record.typed]
    rows += [(t_us, "heard", text) for t_us, text in _heard(record)]
    rows += [(t_us, "remark", "! contact") for t_us, _ in world.body.contacts]
    if not any(begins_trace(text) for _, _, text in rows):  # which would give the body
        rows.append((min(rows)[0], "heard", _body_line(world.description)))
    for t_us, kind, text in sorted(rows, key=lambda row: row[0]):
        seconds = (t_us - record.start_us) / 1e6
        if kind == "remark":
            folder.remark(seconds, text)
        else:
            folder.add(Entry(seconds, text, kind == "typed"))
    folder.close()
    folder.report(result).save(picture)
    return folder.path


def _body_line(robot: Description) -> str:
    body = robot.body
    return (
        f"body length_mm={body.length_mm:.0f} width_mm={body.width_mm:.0f} round={body.round:d} "
        f"centre_x_mm={body.centre_x_mm:.0f} holonomic={robot.drive.kind == 'mecanum':d} "
        f"bumpers={'create' in robot.parts:d} rangers={_mounts(robot.infrared)} "
        f"sonars={_mounts(robot.sonars)} lidar={_mounts([robot.lidar] if robot.lidar else [])}"
    )


def _mounts(sensors: Sequence[Ranger | Lidar]) -> str:
    """As the robot's answer to `chassis` has them."""
    mounts = (
        f"{s.x_mm:.0f},{s.y_mm:.0f},{s.aim_deg * 1000:.0f},{getattr(s, 'on_turret', False):d}"
        for s in sensors
    )
    return ";".join(mounts) or "none"


def _heard(record: Record) -> list[Line]:
    """USB carries tracebacks too, so it is the one to keep for as long as it was read."""
    usb = record.world.usb.lines
    if record.lines is usb:
        return usb
    return usb + [line for line in record.lines if line.t_us > usb[-1].t_us]
