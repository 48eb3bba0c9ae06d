"""Runs the robot's logic again on the inputs in a log, and compares its outputs tick by tick."""

import json
import math
import subprocess
import tempfile
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from trundle.errors import BadInput, TrundleError
from trundle.image.build import Image, board_names, mission_names, write_image
from trundle.logbook import trace
from trundle.logbook.log import Log
from trundle.logbook.scene import ERRANDS
from trundle.own.choice import file_for
from trundle.own.mission import SAVED_IN, OwnMission, read_mission
from trundle.sim.interpreter import find_interpreter, laptop_image

_GUEST = Path(__file__).parent / "guest" / "rerun.py"
_PASSED_ON = (
    *("step", "hold", "halt", "drive", "keys", "job"),
    *("option", "parameter", "reset", "keep_out", "area", "no_zones"),
)
_LIDAR = "a lidar reads more than the link can carry"
_NEVER_TRACED = {  # by the start of a line in the log
    "ok mission=goto": "goto sends no trace, since a log does not hold its chart",
    "ok mission=hill": "a Create sends no trace",
    "scan ": _LIDAR + "; trundle slam maps the scans that were sent",
    **dict.fromkeys(("ok mission=explore", "ok mission=maze"), _LIDAR),
}


@dataclass
class Verdict:
    """`outcome` is `match`, `differs`, `lines_lost` or `no_trace`."""

    outcome: str
    ticks: int = 0  # that matched
    first_difference: int | None = None  # a tick, counted from 1
    seconds: float | None = None  # into the log, of the difference or of the loss
    state: str | None = None  # of the logic here, where the comparison ended
    pose: list[float] | None = None
    raised: str | None = None
    log_build: str | None = None
    build: str | None = None  # None: the log's board file is not at hand
    cut_short: bool = False
    why: str | None = None  # there is no trace, if that is known

    def describe(self) -> str:
        if self.outcome == "no_trace" and self.why:
            return f"The logic cannot be run again: {self.why}. The page can still show the log."
        if self.outcome == "no_trace":
            return (
                "This log has no trace, so the logic cannot be run again. "
                "Start from trundle run, or with record=1."
            )
        words = f"Exact match: all {self.ticks} ticks gave the same outputs."
        if self.outcome == "differs":
            words = (
                f"Tick {self.first_difference} is the first that differs, "
                f"{self.seconds:.2f} s into the log, in state {self.state}."
            )
        elif self.outcome == "lines_lost":
            words = (
                f"The first {self.ticks} ticks match. A line was lost or damaged "
                f"{self.seconds:.2f} s into the log, so the rest cannot be compared."
            )
        if self.raised:
            words += f" The logic raised an exception at {self.raised}."
        if self.cut_short:
            words += " The log was cut short."
        if self.build is None:
            words += " Its board is not one of ours: give --board FILE to compare builds."
        elif self.build != self.log_build:
            words += f" The log is of build {self.log_build}, and this is {self.build}."
        return words


class _Script:
    """The calls that the guest will make. They go to a file, as a long log's would not fit."""

    def __init__(self, file: IO[str]) -> None:
        self.file = file
        self.last: list[Any] = []  # not yet written: the next item may add to it
        self.jobs: set[str] = set()
        self.tick_seconds = array("d")
        self.lost_at_s: float | None = None
        self.board = self.build = ""

    def add(self, call: list[Any]) -> None:
        if self.last:
            self.file.write(json.dumps(self.last) + "\n")
        self.last = call


def rerun(
    log: Log, board: str | None = None, image: Image | None = None, own: Sequence[OwnMission] = ()
) -> Verdict:
    """`image` is the logic to try. By default it is this installation's, built for `board`.

    A user's mission is taken from `own`, or from beside the log, or from the current folder.
    """
    with tempfile.TemporaryFile("w+", encoding="ascii") as file:
        return _verdict(_read_script(log, file), log, board, image, own)


def _verdict(
    script: _Script, log: Log, board: str | None, image: Image | None, own: Sequence[OwnMission]
) -> Verdict:
    if not script.last:
        lost = script.lost_at_s is not None
        outcome, why = ("lines_lost", None) if lost else ("no_trace", _why_no_trace(log))
        return Verdict(outcome, seconds=script.lost_at_s, build="", log_build="", why=why)
    # The trace holds the chassis, and the image of `pico` all the logic that a traced robot has.
    board = board or (script.board if script.board in board_names() else None)
    known = image or board
    image = image or laptop_image(board or "pico", own=_own_missions(script, log, own))
    said = _run_guest(script, image)
    verdict = Verdict(
        "match",
        said["ticks"],
        state=said.get("state"),
        raised=said["raised"],
        log_build=script.build,
        build=image.build if known else None,
        cut_short=log.cut_short,
    )
    if "pose" in said:
        x_mm, y_mm, mdeg = said["pose"]
        verdict.pose = [x_mm / 1000, y_mm / 1000, round(math.radians(mdeg / 1000), 5)]
    if said["differs"]:
        verdict.outcome, verdict.first_difference = "differs", max(said["ticks"], 1)
        verdict.ticks = verdict.first_difference - 1
        verdict.seconds = (script.tick_seconds + array("d", [0]))[verdict.ticks]
    else:
        verdict.ticks = max(verdict.ticks - 1, 0)  # a tick's outputs come with the next one
        if script.lost_at_s is not None:
            verdict.outcome, verdict.seconds = "lines_lost", script.lost_at_s
    return verdict


def _own_missions(script: _Script, log: Log, given: Sequence[OwnMission]) -> list[OwnMission]:
    names = script.jobs - {*ERRANDS, *mission_names()}
    missions = [mission for mission in given if mission.name in names]
    for name in sorted(names - {mission.name for mission in missions}):
        path = file_for(name, log.path.parent / SAVED_IN) or file_for(name)
        if not path:
            raise BadInput(
                f"the log's mission is {name!r}, and there is no such file here or in fsm/; "
                f"give --mission {name}.py"
            )
        missions.append(read_mission(path))
    return missions


def _why_no_trace(log: Log) -> str | None:
    for start, why in _NEVER_TRACED.items():
        if any(text.startswith(start) and not typed for _, text, typed in log.entries):
            return why
    return None


def _read_script(log: Log, file: IO[str]) -> _Script:
    """Up to the first line that is lost."""
    script, decoder, expected = _Script(file), trace.Decoder(), None
    for seconds, text, typed in log.entries:
        if typed or not text.startswith(trace.PREFIX):
            continue
        if trace.begins_trace(text):
            _check_version(text)
            expected = 0
        elif expected is None:  # the end of an earlier map's trace
            continue
        try:
            number, items = decoder.read(text)
        except trace.Damaged:
            number, items = -1, []
        if number != expected:
            script.lost_at_s = round(seconds, 3)
            break
        expected = (number + 1) % trace.LINE_NUMBERS
        ticks = [item for item in items if isinstance(item, trace.Tick)]
        behind_ms = sum(tick.dt_ms for tick in ticks)
        for tick in ticks:  # the line was sent at its last tick
            behind_ms -= tick.dt_ms
            script.tick_seconds.append(round(max(seconds - behind_ms / 1000, 0), 3))
        for item in items:
            _add_call(script, item)
    if script.lost_at_s is not None and not script.tick_seconds:
        script.last = []
    return script


def _check_version(text: str) -> None:
    version = text.split(",")[1]
    if version.isdecimal() and version not in map(str, range(1, trace.VERSION + 1)):
        raise BadInput(f"the log's trace is of version {version[:9]}; upgrade Trundle")


def _add_call(script: _Script, item: trace.Event | trace.Tick) -> None:
    last = script.last
    if isinstance(item, trace.Tick):
        script.add(["tick", *item])
        return
    match item:
        case ("begin", _, str(board), str(build), str(turret), str(buzzer)) if turret.removeprefix(
            "-"
        ).isdecimal():
            script.board, script.build = board, build
            script.add(["begin", int(turret), buzzer == "1"])
        case ("chassis", *sizes):
            script.add(["chassis", dict(zip(trace.CHASSIS_KEYS, sizes)), [], []])
        case ("ranger" | "sonar" as kind, *mount) if last[:1] == ["chassis"]:
            last[2 if kind == "ranger" else 3].append(dict(zip(trace.RANGER_KEYS, mount)))
        case ("amount", amount) if last[:1] == ["job"]:
            last.append(amount)
        case ("job", name):
            script.jobs.add(str(name))
            script.add(["job", str(name)])
        case (name, *_) if name in _PASSED_ON:
            script.add(list(item))
        case _:
            raise BadInput(f"the log's trace holds {item[0]!r}, which is unknown; upgrade Trundle")


def _run_guest(script: _Script, image: Image) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="trundle-") as folder:
        home = Path(folder)
        write_image(image, home)
        (home / "rerun.py").write_bytes(_GUEST.read_bytes())
        script.add([])
        script.file.seek(0)
        with (home / "calls.json").open("w", encoding="ascii") as calls:
            calls.writelines(script.file)
        try:
            done = subprocess.run(
                (*find_interpreter().command, "rerun.py", "calls.json"),
                cwd=home,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=30 + len(script.tick_seconds) / 20,
            )
        except subprocess.TimeoutExpired as error:
            raise TrundleError(
                "the logic hangs on this log; look for a loop with no yield"
            ) from error
    output = done.stdout.decode(errors="replace")
    try:
        return dict(json.loads(output.strip().rpartition("\n")[2]))
    except ValueError as error:
        said = (output + done.stderr.decode(errors="replace"))[-400:]
        raise TrundleError(f"the logic could not be run again: {said}") from error
