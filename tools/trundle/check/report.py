"""What a robot measures of itself, beside what the simulator assumes of it."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from trundle.check.figures import Figure, speed_figures, standing_figures
from trundle.check.finding import Finding, any_fault
from trundle.check.stance import choose_stance
from trundle.check.user import User
from trundle.check.workshop import Workshop, whole
from trundle.errors import BadInput, TrundleError
from trundle.image.boards import OUR_PROFILES, board_names
from trundle.link import Link, Refused, open_link

FORMAT, VERSION = "trundle-report", 1
# What `chip` answers for board pico on the emulator, with MicroPython 1.28. A test compares them.
EMULATED = {"heap_bytes": 245_888, "collect_us": 27_000, "work_us": 25_900}
_TICK_S, _LONGEST_TICK_S = 0.02, 0.04
_SHOWN = {  # the unit to print, and how many of it make the SI unit
    "V": ("mV", 1e3),
    "m": ("mm", 1e3),
    "m/s": ("mm/s", 1e3),
    "m/s²": ("mg", 1e3 / 9.81),
    "T": ("uT", 1e6),
    "rad/s": ("deg/s", 180 / math.pi),
    "s": ("ms", 1e3),
    "B": ("kB", 1e-3),
}


class Row(NamedTuple):
    name: str
    unit: str  # SI
    measured: float
    assumed: float | None
    source: str  # of what is assumed


def check_writable(path: Path) -> None:
    """Before the robot is put through its paces."""
    existed = path.exists()
    try:
        path.open("a").close()
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}; choose another file") from error
    if not existed:
        path.unlink()


def make_report(
    link: Link, findings: Sequence[Finding], board: str | None, say: Callable[[str], None]
) -> dict[str, Any]:
    """The robot stands where the check left it, and moves only if the check found no fault."""
    status, moving = link.ask("status").pairs, not any_fault(list(findings))
    twin = board or _twin_of(status)
    try:
        chip = link.ask("chip")
    except Refused as error:
        raise TrundleError("this firmware cannot measure itself; run trundle flash") from error
    keys = *EMULATED, "free_bytes", "mean_tick_us", "worst_tick_ms"
    rows = list(_chip_rows(dict(zip(keys, whole(chip, *keys))), status))
    measured = _gathered(_figures(link, moving), "the robot", say)
    assumed = {f.name: f.value for f in _gathered(_simulated(twin, moving), "the simulator", say)}
    rows += [Row(f.name, f.unit, f.value, assumed.get(f.name), "simulator") for f in measured]
    return {
        "format": FORMAT,
        "version": VERSION,
        "simulated": link.session is not None,
        "compared_with": Path(twin).name,
        "status": dict(status),
        "chip": dict(chip.pairs),
        "settings": dict(link.ask("get").pairs),
        "findings": [finding.record() for finding in findings],
        "figures": [row._asdict() for row in rows],
    }


def save_report(report: dict[str, Any], path: Path) -> None:
    try:
        path.write_text(json.dumps(report, indent=1) + "\n", encoding="utf-8")
    except OSError as error:
        raise TrundleError(f"cannot write {path}: {error.strerror}; choose another file") from error


def report_lines(report: dict[str, Any]) -> Iterator[str]:
    yield f"{'':32}{'measured':>10}{'assumed':>10}"
    for row in (Row(**figure) for figure in report["figures"]):
        unit, scale = _SHOWN.get(row.unit, (row.unit, 1))
        assumed, source = (
            ("--", "") if row.assumed is None else (f"{row.assumed * scale:.2f}", row.source)
        )
        yield f"{row.name:32}{row.measured * scale:10.2f}{assumed:>10} {unit:6}{source}".rstrip()


def _chip_rows(said: dict[str, int], status: dict[str, str]) -> Iterator[Row]:
    yield Row("idle tick, mean", "s", said["mean_tick_us"] / 1e6, _TICK_S, "simulator")
    yield Row("idle tick, longest", "s", said["worst_tick_ms"] / 1e3, _LONGEST_TICK_S, "budget")
    if (in_runs_ms := status.get("longest_tick_ms", "")).isdecimal() and int(in_runs_ms):
        yield Row("longest tick in any run", "s", int(in_runs_ms) / 1e3, _LONGEST_TICK_S, "budget")
    for name, key, unit, scale in (
        ("a fixed job", "work_us", "s", 1e-6),
        ("garbage collection", "collect_us", "s", 1e-6),
        ("heap", "heap_bytes", "B", 1),
    ):
        yield Row(name, unit, said[key] * scale, EMULATED[key] * scale, "emulated Pico")
    yield Row("heap free when idle", "B", said["free_bytes"], None, "")


def _twin_of(status: dict[str, str]) -> str:
    """The robot's own board if it is one of ours, or else our robot of its kind."""
    board = status.get("board", "")
    return board if board in board_names() else OUR_PROFILES.get(status.get("profile", ""), "pico")


def _figures(link: Link, moving: bool) -> Iterator[Figure]:
    yield from standing_figures(link)
    if moving:
        yield from speed_figures(link)


def _simulated(board: str, moving: bool) -> Iterator[Figure]:
    with open_link(f"sim:board={board}") as link:
        profile = link.status.get("profile")
        if profile != "create":
            stance = choose_stance(Workshop(link).geometry) if profile == "vacuum" else None
            User(link, lambda _: None, yes=True).place_in_corner("", stance)
        yield from _figures(link, moving)


def _gathered(figures: Iterable[Figure], whose: str, say: Callable[[str], None]) -> list[Figure]:
    """A part that fails loses only the figures from there on."""
    gathered: list[Figure] = []
    try:
        for figure in figures:
            gathered.append(figure)
    except TrundleError as error:
        say(f"Some figures of {whose} are left out: {error}")
    return gathered
