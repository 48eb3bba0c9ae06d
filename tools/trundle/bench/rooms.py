"""The suites that score whole runs, on the laptop's MicroPython."""

import os
import platform
import time
from collections.abc import Callable, Iterator, Sequence

from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.finishing import Finishing
from trundle.bench.options import Options
from trundle.sim.faults import Fault
from trundle.sim.house.names import ALL, in_short
from trundle.sim.run import Plan, Result, Run, simulate
from trundle.sim.worlds.room import Room

AWKWARD = {
    **{
        world: Plan(world=world)
        for world in ("facing_wall", "corner", "post_by_wall", "gap_wide", "gap_narrow", "doorway")
    },
    "appear": Plan(faults=(Fault("appear", 15),)),
    "push": Plan(faults=(Fault("push", 15),)),
}
# For each suite: its plan, its usual number of runs, and its targets.
LIVED_IN = {
    "house": (Plan(house=(ALL,)), 200, Finishing(0.95, 0.90, seconds=150, contacts=1)),
    "low": (Plan(house=("low",)), 50, Finishing(0.95, 0.90, seconds=150)),
    "walker": (Plan(house=("walker",)), 50, Finishing(0.95, 0.90, seconds=150)),
    "dining": (Plan(world="dining"), 50, Finishing(0.90, 0.90, times_limit=3)),
    "furnished_house": (
        Plan(world="furnished", house=(ALL,)),
        30,
        Finishing(0.90, 0.90, times_limit=3.5),
    ),
    "hall": (Plan(world="hall"), 20, Finishing(1, 0.95, times_limit=2)),
    "lidar_house": (Plan(world="dining", board="pico_lidar", house=(ALL,)), 30, Finishing(0.95)),
    "lidar_course": (Plan(board="pico_lidar"), 30, Finishing(trapped=0)),
}
# The robot's last line names these, but it did not choose to stop.
_BREAKDOWNS = ("crash", "reset", "refused", "exception", "memory", "watchdog")


def course(options: Options) -> Iterator[Report]:
    def figures(results: Sequence[Result]) -> list[Figure]:
        claims = [
            None if r["claimed"] is None else abs(r["claimed"] - r["coverage"]) for r in results
        ]
        return [
            Figure("median coverage", _median(results, "coverage"), "%", least=0.915),
            Figure(
                "coverage that 95 % of runs reach",
                percentile((r["coverage"] for r in results), 5),
                "%",
                least=0.87,
            ),
            Figure("median ceiling", _median(results, "ceiling"), "%"),
            Figure("median time", _median(results, "seconds"), "s", most=90),
            Figure("median physical limit of time", _median(results, "limit_seconds"), "s"),
            *_mishaps(results, contacts=0),
            Figure("median error of the claimed coverage", percentile(claims), "points", most=0.03),
            Figure("median pose error, rms", _median(results, "pose_error"), "mm", most=0.02),
            Figure(
                "median error of the worst post", _median(results, "post_error"), "mm", most=0.03
            ),
            Figure("median false objects", _median(results, "false_objects"), most=0),
            Figure(
                "median error of the worse side", _median(results, "side_error"), "mm", most=0.02
            ),
        ]

    yield _score("course", options, Plan(), 500, figures)


def worn(options: Options) -> Iterator[Report]:
    def figures(results: Sequence[Result]) -> list[Figure]:
        return [
            Figure("median coverage", _median(results, "coverage"), "%", least=0.88),
            Figure("median time", _median(results, "seconds"), "s", most=120),
            *_mishaps(results, contacts=len(results) // 100),
        ]

    yield _score("worn", options, Plan(worn=True), 200, figures)


def shaped(world: str, options: Options) -> Iterator[Report]:
    def figures(results: Sequence[Result]) -> list[Figure]:
        return _against_limits(results, 0.95, 2.5) + _mishaps(results, len(results) // 100)

    yield _score(world, options, Plan(world=world), 100, figures)


def lived_in(suite: str, options: Options) -> Iterator[Report]:
    plan, runs, targets = LIVED_IN[suite]
    yield _score(suite, options, plan, runs, targets.figures)


def hall(options: Options) -> Iterator[Report]:
    return lived_in("hall", options)


def homes(options: Options) -> Iterator[Report]:
    for room in options.homes:
        yield _score("homes", options, Plan(world=room), 10, Finishing(0.90, 0.90).figures)


def bounce(options: Options) -> Iterator[Report]:
    def figures(results: Sequence[Result]) -> list[Figure]:
        return [
            Figure("median coverage", _median(results, "coverage"), "%"),
            Figure("median time", _median(results, "seconds"), "s"),
            Figure("runs with a contact", sum(r["contacts"] > 0 for r in results)),
        ]

    yield _score("bounce", options, Plan(mission="bounce"), 100, figures)


def awkward(options: Options) -> Iterator[Report]:
    seeds, figures = options.seeds(10), []
    for name, plan in AWKWARD.items():
        results = [run.result for run in options.simulate(plan, seeds)]
        astray = sum(not ended_well(result) for result in results)
        figures += [
            Figure(f"{name}: runs with no done or named fault", astray, most=0),
            Figure(f"{name}: runs with a contact", sum(r["contacts"] > 0 for r in results)),
            Figure(f"{name}: median share of the ceiling", _share(results), "%"),
        ]
    method = f"cover in each case, {options.describe(seeds)}; appear and push 15 s into course"
    yield Report("awkward", method, figures)


def speed(options: Options) -> Iterator[Report]:
    seeds = options.seeds(5)
    plan = Plan(image=Plan().built_image(), timeout_s=options.seconds)
    wall_s, paces, differing = [], [], 0
    for seed in seeds:
        began = time.perf_counter()
        result = simulate(plan, seed).result
        wall_s.append(time.perf_counter() - began)
        paces.append(result["seconds"] / wall_s[-1])
        differing += simulate(plan, seed).result != result
        options.progress(len(wall_s), len(seeds))
    figures = [
        Figure("longest wall time of a run", max(wall_s), "s", most=10),
        Figure("median pace against real time", percentile(paces), "times", least=20),
        Figure("seeds whose second run differs", differing, most=0),
    ]
    machine = f"{platform.system()} {platform.machine()} with {os.cpu_count()} cores"
    method = (
        f"cover in course, {options.describe(seeds)}, twice each and one at a time, on {machine}"
    )
    yield Report("speed", method, figures)


def ended_well(result: Result) -> bool:
    """With `done`, or with a fault that the robot saw coming."""
    return result["end"] == "done" or (result["fault"] or "crash") not in _BREAKDOWNS


def _score(
    suite: str,
    options: Options,
    plan: Plan,
    usual_runs: int,
    figures: Callable[[Sequence[Result]], list[Figure]],
) -> Report:
    seeds = options.seeds(usual_runs)
    runs: list[Run] = options.simulate(plan, seeds)
    world = plan.world.name if isinstance(plan.world, Room) else plan.world
    if plan.house:
        world += f" with --house={in_short(plan.house)}"
    robot = "worn" if plan.worn else "calibrated"
    method = (
        f"{plan.mission} in {world}, {options.describe(seeds)}, "
        f"each with a new {robot} {plan.board}; scored from the simulator's ground truth"
    )
    curves = [run.coverage_by_second for run in runs]
    return Report(suite, method, figures([run.result for run in runs]), coverage_by_second=curves)


def _median(results: Sequence[Result], key: str) -> float | None:
    return percentile(result[key] for result in results)


def _share(results: Sequence[Result]) -> float | None:
    return percentile(r["coverage"] / r["ceiling"] if r["ceiling"] else 0 for r in results)


def _against_limits(
    results: Sequence[Result], least_share: float | None, most_times: float | None
) -> list[Figure]:
    slowness = percentile(r["seconds"] / r["limit_seconds"] for r in results)
    return [
        Figure("median coverage", _median(results, "coverage"), "%"),
        Figure("median share of the ceiling", _share(results), "%", least=least_share),
        Figure("median time", _median(results, "seconds"), "s"),
        Figure("median time against the physical limit", slowness, "times", most=most_times),
    ]


def _mishaps(results: Sequence[Result], contacts: int | None) -> list[Figure]:
    return [
        Figure("runs with a contact", sum(r["contacts"] > 0 for r in results), most=contacts),
        Figure("runs that did not end with done", sum(r["end"] != "done" for r in results), most=0),
    ]
