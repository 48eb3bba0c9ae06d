"""The suite that injects each fault, and times the robot's answer."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from trundle.bench.figure import Column, Figure, Report, Table, percentile
from trundle.bench.mishaps import JOBS, Outcome, trials
from trundle.bench.options import Options
from trundle.bench.rooms import ended_well
from trundle.check.lidar import check_lidar
from trundle.check.user import User
from trundle.errors import TrundleError
from trundle.link import open_link
from trundle.sim.faults import Fault
from trundle.sim.run import Plan, Result

MOMENTS_S = (3.003, 12.011, 25.017)  # early, midway and late in a tick
MOTORS_OFF_S = {
    "stop": 0.06,
    "ctrl_c": 0.06,
    "exception": 0.06,
    "memory_error": 0.06,
    "i2c_dead": 0.2,
    "hang": 0.5,
}
CARRY_ON_OR_STOP = (
    *(f"ir{index}_dead" for index in range(4)),
    "sonar_dead",
    "battery_flat",
)
HARMLESS = ("i2c_flaky", "garbage", "endless_line", "flood", "host_deaf")
USUAL_RUNS = 6
CARRIED_OFF_S = 1.0
LONGEST_PUSH_S = 2.5
NAMED_S = 8.0

_COLUMNS = (
    Column("carried_off", "carry: off", "s"),
    Column("push", "stall: push", "s"),
    Column("stalled", "named", "s"),
    Column("wheel_dead", "wheel: named", "s"),
    Column("which", "and which", "%"),
)


def failsafes(options: Options) -> Iterator[Report]:
    yield from dead_parts(options)
    yield from mishaps(options)
    yield from first_power_on()


def dead_parts(options: Options) -> Iterator[Report]:
    seeds, image = options.seeds(USUAL_RUNS), Plan().built_image()

    def results_of(fault: str) -> list[Result]:
        """Each has `answer_seconds`. Runs that were over before the fault came are left out."""
        return [
            run.result | {"answer_seconds": run.result["seconds"] - moment}
            for first, moment in enumerate(MOMENTS_S)
            if (some := seeds[first :: len(MOMENTS_S)])
            for run in options.simulate(Plan(image=image, faults=(Fault(fault, moment),)), some)
            if "motors_off_seconds" in run.result
        ]

    figures = []
    for fault, most_s in MOTORS_OFF_S.items():
        longest_s = percentile((r["motors_off_seconds"] for r in results_of(fault)), 100)
        figures.append(
            Figure(f"{fault}: longest until the motors are off", longest_s, "ms", most=most_s)
        )
    for fault in CARRY_ON_OR_STOP:
        figures += _carry_on_or_stop(fault, results_of(fault))
    for fault in HARMLESS:
        results = results_of(fault)
        unfinished = sum(r["end"] != "done" for r in results) if results else None
        figures.append(Figure(f"{fault}: runs that did not end with done", unfinished, most=0))
    moments = ", ".join(f"{moment:.0f}" for moment in MOMENTS_S)
    method = f"each fault at {moments} s in turn into cover in course, {options.describe(seeds)}"
    yield Report("failsafes", method, figures)


def mishaps(options: Options) -> Iterator[Report]:
    seeds, rows = options.seeds(USUAL_RUNS), []
    every: dict[str, list[Outcome]] = {"kidnap": [], "stall": [], "wheel_dead": []}
    arrivals = []
    for number, (job, board) in enumerate(JOBS):
        run = trials(job, board)
        # With no IMU and no switch in its wheels, a robot cannot feel a carry.
        feels = board != "pico_sonar"
        found = {
            fault: [outcome for seed in seeds if (outcome := run(fault, seed))]
            for fault in every
            if fault != "kidnap" or feels or job == "goto"
        }
        arrivals += [each.recovered for each in found.get("kidnap", ()) if job == "goto"]
        found["kidnap"] = found["kidnap"] if feels else []
        rows.append({"name": f"{job} on {board}"} | _worst(found))
        for fault, outcomes in found.items():
            every[fault] += outcomes
        options.progress(number + 1, len(JOBS))
    worst, stalls = _worst(every), every["stall"]
    figures = [
        Figure(
            "carried: longest until the wheels are off",
            worst["carried_off"],
            "s",
            most=CARRIED_OFF_S,
        ),
        Figure("carried: goto arrives all the same", _share(arrivals), "%"),
        Figure("stalled: longest push", worst["push"], "s", most=LONGEST_PUSH_S),
        Figure("stalled: longest until it is named", worst["stalled"], "s", most=NAMED_S),
        Figure("stalled: it then drives away", _share([x.recovered for x in stalls]), "%", least=1),
        Figure("a dead wheel: longest until it is named", worst["wheel_dead"], "s", most=NAMED_S),
        Figure(
            f"a dead wheel: named within {NAMED_S:g} s",
            _share([x.fault == "wheel_dead" and x.seconds <= NAMED_S for x in every["wheel_dead"]]),
            "%",
            least=1,
        ),
    ]
    method = f"each fault after 1 to 5 s of driving, in every job, {options.describe(seeds)}"
    yield Report("failsafes", method, figures, [Table("jobs", "The worst run", _COLUMNS, rows)])


def first_power_on() -> Iterator[Report]:
    with open_link("sim:board=pico_lidar,miswired=lidar_upside_down") as link:
        findings = check_lidar(link, User(link, lambda _: None, True), False)
        named = any("upside_down =" in " ".join(finding.lines()) for finding in findings)
    said = ""
    with tempfile.TemporaryDirectory() as folder:
        board = Path(folder, "broken.py")
        board.write_text('ARCH = "armv6m"\n\n\ndef make():\n    return 1 // 0\n', "utf-8")
        try:
            open_link(f"sim:board={board}").close()
        except TrundleError as error:
            said = str(error)
    figures = [
        Figure("a lidar upside down: check names the key for it", int(named), least=1),
        Figure(
            "a crash at boot: its traceback is shown", int("ZeroDivisionError" in said), least=1
        ),
    ]
    yield Report("failsafes", "one robot with each mistake", figures)


def _worst(found: dict[str, list[Outcome]]) -> dict[str, float | None]:
    """A time is None if some run did not name the fault."""

    def named_s(fault: str, name: str) -> float | None:
        return percentile((x.seconds if x.fault == name else None for x in found[fault]), 100)

    return {
        "carried_off": percentile((each.off_s for each in found["kidnap"]), 100),
        "push": percentile((each.push_s for each in found["stall"]), 100),
        "stalled": named_s("stall", "stalled"),
        "wheel_dead": named_s("wheel_dead", "wheel_dead"),
        "which": _share(
            [x.fault == "wheel_dead" and "a wheel" not in x.why for x in found["wheel_dead"]]
        ),
    }


def _share(truths: Sequence[bool]) -> float | None:
    return sum(truths) / len(truths) if truths else None


def _carry_on_or_stop(fault: str, results: Sequence[Result]) -> list[Figure]:
    harmed = sum(r["contacts"] > 0 or not ended_well(r) for r in results) if results else None
    figures = [Figure(f"{fault}: runs with a contact or no proper end", harmed, most=0)]
    if waits_s := [r["answer_seconds"] for r in results if r["end"] == "fault"]:
        figures.append(Figure(f"{fault}: longest until a named fault", max(waits_s), "s", most=2))
    return figures
