"""A ranger's raw samples: recorded from a robot, or read from a table."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from shapely import affinity

from trundle.description.model import Ranger
from trundle.errors import BadInput, TrundleError
from trundle.lab.step_response import Series
from trundle.link import Link, Refused
from trundle.logbook.signals import TIME, names_in, row_in
from trundle.sim.session import Session
from trundle.sim.worlds.room import Room
from trundle.table import Column, Table, listed, read_table
from trundle.text import naming

LEAST_SAMPLES, MOST_SAMPLES = 30, 30_000
USUAL_HZ = 50.0
_NO_SAMPLES = r"\b(time|t|timestamp|seconds|millis|micros|tick|index|target|true|truth|actual)\b"
_FIRST_RANGERS = ("ir0", "sonar", "lidar")
_SIMULATED_MM = {"gp2y0a41": (120, 220)}  # where a target stands, by the part
_USUAL_SIMULATED_MM = (300, 500)
_GAP_STEPS = 3  # so many usual steps between two samples are a pause in the recording
_WALL_SIDE_MM = 8000
_HANDLING_S = 0.5


@dataclass
class Samples:
    name: str
    unit: str
    values: Series
    period_s: float


def read_samples(
    path: Path,
    column: str | None,
    rate_hz: float | None,
    decimal: str | None,
    sheet: str | None,
    warn: Callable[[str], None],
) -> Samples:
    table = read_table(path, decimal, sheet)
    for note in table.notes:
        warn(f"{path}: {note}")
    with naming(path):
        chosen = table.named(column, "--column") if column else _only_samples(table)
        chosen.refuse_words()
        values = chosen.numbers
        if not LEAST_SAMPLES <= len(values) <= MOST_SAMPLES:
            raise BadInput(
                f"{chosen.name} has {len(values)} samples; give {LEAST_SAMPLES} to {MOST_SAMPLES}"
            )
    if blank := len(chosen.values) - len(values):
        warn(f"{path}: {blank} rows have no sample in {chosen.name}, and are left out")
    period_s = 1 / rate_hz if rate_hz else _period_s(table, chosen)
    if not period_s:
        warn(f"{path}: no column gives the time, so {USUAL_HZ:g} Hz is assumed; --rate sets that")
    return Samples(
        chosen.label or chosen.place, chosen.unit or "", values, period_s or 1 / USUAL_HZ
    )


def _only_samples(table: Table) -> Column:
    left = [each for each in table.columns if not _counts_or_labels(each)]
    if len(table.columns) == 1:
        return table.columns[0]
    if len(left) == 2 and left[0].label.removesuffix("_mm") + "_mv" == left[1].label:
        return left[0]  # as `record` writes them
    if len(left) != 1:
        raise BadInput(f"choose the samples with --column, from {listed(left or table.columns)}")
    return left[0]


def _counts_or_labels(column: Column) -> bool:
    steps = np.diff(column.numbers)
    counts = column.quantity is None and len(steps) > 1 and bool((steps > 0).all())
    return counts or column.quantity == "time" or column.is_headed(_NO_SAMPLES)


def _period_s(table: Table, samples: Column) -> float | None:
    for column in table.columns:
        if column.quantity == "time":
            steps = np.diff(column.in_unit("s")[~np.isnan(samples.values)])
            if len(steps := steps[steps > 0]):
                return float(steps[steps < _GAP_STEPS * np.median(steps)].mean())
    return None


def choose_ranger(link: Link, name: str | None) -> str:
    """The robot refuses one that it lacks, and lists those that it has."""
    *others, last = [re.sub(r"[^a-z0-9]", "", name.lower())] if name else _FIRST_RANGERS
    for word in others:
        with contextlib.suppress(Refused):
            return link.ask(f"samples {word} 1").pairs["ranger"]
    return link.ask(f"samples {last} 1").pairs["ranger"]


def record(link: Link, ranger: str, seconds: float) -> tuple[list[str], list[list[str]]]:
    """The headings and the rows."""
    said = link.ask_all(f"samples {ranger} {round(seconds * 1000)}", seconds + 10)
    names = next(filter(None, map(names_in, said)), [])
    rows = [row for message in said if (row := row_in(message, names))]
    if sum(bool(row[1]) for row in rows) < len(rows) / 2 or not rows:
        raise TrundleError(
            f"{ranger} sees nothing within its reach; stand a flat thing 300 mm before it, "
            "or choose another with --ranger"
        )
    return [TIME, *names], rows


def simulated_targets_mm(session: Session, ranger: str) -> tuple[int, ...]:
    return _SIMULATED_MM.get(_mounts(session)[ranger].part, _USUAL_SIMULATED_MM)


def place_target(session: Session, ranger: str, distance_mm: int) -> None:
    """Gives the simulated robot a bare floor, with one wall squarely so far from the ranger."""
    mount, half = _mounts(session)[ranger], _WALL_SIDE_MM / 2
    floor = affinity.rotate(shapely.box(-half, -half, distance_mm, half), mount.aim_deg, (0, 0))
    body = session.world.body
    body.refurnish(Room("target", affinity.translate(floor, mount.x_mm, mount.y_mm)))
    body.place((0, 0, 0))
    session.advance(_HANDLING_S)


def _mounts(session: Session) -> dict[str, Ranger]:
    robot = session.world.description
    infrared = {f"ir{i}": ranger for i, ranger in enumerate(robot.infrared)}
    sonars = {f"sonar{i or ''}": ranger for i, ranger in enumerate(robot.sonars)}
    lidar = robot.lidar
    ahead = {"lidar": Ranger(lidar.part, lidar.x_mm, lidar.y_mm)} if lidar else {}
    return infrared | sonars | ahead
