"""The suites for the mission `goto`: arenas, upsets, homes, and the emulated chip."""

import itertools
from collections.abc import Iterator, Sequence

import shapely

from trundle.bench import profile
from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.errors import TrundleError
from trundle.sim.faults import Fault
from trundle.sim.house.names import ALL
from trundle.sim.run import Plan, Result
from trundle.sim.stages import stage_for
from trundle.sim.transcript import Transcript, pairs, word
from trundle.sim.worlds.room import Room

BOARDS = ("pico", "pico_sonar")
_UPSET_S = 12


def arenas(options: Options) -> Iterator[Report]:
    seeds = options.seeds(200)
    for board in BOARDS:
        figures = _figures(options, Plan("goto", "arena", board), seeds, targets=True)
        yield Report("goto", f"goto on {board} in arena, {options.describe(seeds)}", figures)


def house(options: Options) -> Iterator[Report]:
    seeds = options.seeds(50)
    for board in (*BOARDS, "pico_lidar"):
        results = [
            run.result
            for run in options.simulate(Plan("goto", "arena", board, house=(ALL,)), seeds)
        ]
        errors = [result["goal_error"] for result in results if result["end"] == "done"]
        arrived = sum(error <= 0.08 for error in errors) / len(results)
        figures = [
            Figure("runs done within 80 mm of the goal", arrived, "%", least=0.9),
            Figure("runs done over 150 mm away", sum(error > 0.15 for error in errors), most=0),
            Figure("runs with a contact", sum(result["contacts"] > 0 for result in results)),
            Figure("longest push", max(r["longest_push"] for r in results), "s"),
            Figure(
                "median distance from the goal", percentile(r["goal_error"] for r in results), "mm"
            ),
            Figure("median time", percentile(result["seconds"] for result in results), "s"),
        ]
        method = f"goto on {board} in arena with --house, {options.describe(seeds)}"
        yield Report("goto_house", method, figures)


def upsets(options: Options) -> Iterator[Report]:
    seeds = options.seeds(20)
    for board in BOARDS:
        for fault in ("kidnap", "appear"):
            plan = Plan("goto", "arena", board, faults=(Fault(fault, _UPSET_S),))
            method = f"goto on {board} with {fault}@{_UPSET_S}, {options.describe(seeds)}"
            yield Report("goto_upsets", method, _figures(options, plan, seeds))
        results = [run.result for run in options.simulate(Plan("goto", "rectangle", board), seeds)]
        told = sum(result["fault"] == "cannot_tell" for result in results)
        guessed = sum(result["localise_seconds"] is not None for result in results)
        figures = [
            Figure("runs that end with cannot_tell", told, least=len(seeds)),
            Figure("runs that chose a place", guessed, most=0),
            Figure("runs with a contact", sum(r["contacts"] > 0 for r in results), most=0),
        ]
        method = f"goto on {board} in rectangle, {options.describe(seeds)}"
        yield Report("goto_upsets", method, figures)


def homes(options: Options) -> Iterator[Report]:
    seeds = options.seeds(20)
    for home, board in itertools.product(options.homes, BOARDS):
        method = f"goto on {board} in {home.name}, {options.describe(seeds)}"
        yield Report("goto_homes", method, _figures(options, Plan("goto", home, board), seeds))


def chip(options: Options) -> Iterator[Report]:
    seed = options.seeds(1)[0]
    for board in (*BOARDS, "pico_lidar"):
        plan = Plan("goto", "arena", board, chip=options.chip, timeout_s=options.seconds)
        yield on_chip(plan, seed, options.functions, "a whole run in arena")
    goal = "x_mm=5900", "y_mm=5900"
    plan = Plan("goto", warren(), chip=options.chip, settings=goal, timeout_s=30)
    yield on_chip(plan, seed, options.functions, "30 s in a room of 100 by 100 cells")


def warren() -> Room:
    """6.4 m square. The way from corner to corner winds, so a search visits nearly every cell."""
    floor = shapely.box(0, 0, 6400, 6400).difference(shapely.Polygon([(0, 0), (900, 0), (0, 1300)]))
    for wall in (shapely.box(0, 1900, 5000, 2000), shapely.box(1500, 4200, 6400, 4300)):
        floor = floor.difference(wall)
    return Room("warren", floor, start=(1000.0, 1100.0, 0.3))


def on_chip(plan: Plan, seed: int, functions: int, what: str) -> Report:
    with plan.open(seed) as session:
        record, measured = profile.profiled(session, plan)
    if word(record.ending or "") == "error":
        raise TrundleError(f"the robot refused to start: {record.ending}")
    extras = record.extras
    transcript = Transcript(record.lines)
    scores = stage_for("goto").score(record, transcript).keys

    def longest_s(state: str) -> float | None:
        spans = itertools.pairwise(transcript.states)
        return max(((b.t_us - a.t_us) / 1e6 for a, b in spans if a.text == state), default=None)

    drawn = [int(pairs(text)["drawn"]) for _, text in record.lines if word(text) == "mapped"]
    figures = [
        Figure("contacts", len(record.world.body.contacts), most=0),
        Figure("most particles seen to be drawn for a look", max(drawn, default=None)),
        Figure("longest update of the particles", longest_s("LOCALISE"), "s", most=1),
        Figure(
            "longest plan",
            longest_s("PLAN") or (0 if scores["localise_seconds"] else None),
            "s",
            most=1,
        ),
        *profile.budget([extras]),
    ]
    if not plan.timeout_s:
        error = scores["goal_error"] if word(record.ending or "") == "done" else None
        figures.insert(0, Figure("distance from the goal at done", error, "mm", most=0.05))
    method = f"goto on {plan.board}, on the emulated chip: {what}, seed {seed}"
    return Report("goto_chip", method, figures, profile.tables([measured], functions))


def _figures(
    options: Options, plan: Plan, seeds: Sequence[int], targets: bool = False
) -> list[Figure]:
    results: list[Result] = [run.result for run in options.simulate(plan, seeds)]
    errors = [result["goal_error"] for result in results if result["end"] == "done"]

    def median(key: str) -> float | None:
        return percentile(result[key] for result in results)

    arrived = sum(error <= 0.05 for error in errors) / len(results)
    figures = [
        Figure("runs done within 50 mm of the goal", arrived, "%", least=0.98),
        Figure("runs done over 150 mm away", sum(error > 0.15 for error in errors), most=1),
        Figure("runs with a contact", sum(result["contacts"] > 0 for result in results), most=0),
        Figure("runs that did not end with done", len(results) - len(errors)),
        Figure("median distance from the goal", median("goal_error"), "mm"),
        Figure(
            "median path once localised, over the shortest", median("path_ratio"), "times", most=1.2
        ),
        Figure("median time to localise", median("localise_seconds"), "s", most=20),
        Figure("median time", median("seconds"), "s"),
    ]
    return figures if targets else [f._replace(least=None, most=None) for f in figures]
