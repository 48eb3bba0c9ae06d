"""The suites of the robots that can be bought, or of the one robot with a lidar that is chosen."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.finishing import Finishing
from trundle.bench.options import Options
from trundle.sim.house.names import ALL
from trundle.sim.run import Plan, Result
from trundle.sim.stages.maze import LIMIT_S

BOARDS = ("kit", "xrp", "roomba")
_COURSE_S = {"kit": 60}
_SUCCEEDING = 29 / 30
_STILL_S = 30
_GOAL_M = _POSE_M = 0.05
_MAPPED = 0.95

# For each mission: its world, its time limit, and its own test of a run that says `done`.
_MISSIONS: dict[str, tuple[str, float | None, Callable[[Result], bool]]] = {
    "goto": ("arena", None, lambda r: r["goal_error"] <= _GOAL_M),
    "explore": ("furnished", None, lambda r: r["mapped"] >= _MAPPED and r["pose_error"] <= _POSE_M),
    "maze": ("maze", LIMIT_S, lambda r: r["escaped"] and r["longest_still"] < _STILL_S),
}


def course(options: Options) -> Iterator[Report]:
    for board in _boards(options, BOARDS):
        method, results = _run(options, Plan(board=board), 100)
        figures = Finishing(share=0.97, seconds=_COURSE_S.get(board)).figures(results)
        targets = {"runs with a contact": {"most": max(1.0, len(results) // 100)}}
        yield Report("bought_course", method, _aimed(figures, targets))


def house(options: Options) -> Iterator[Report]:
    for board in _boards(options, BOARDS):
        for world in ("furnished", "dining"):
            method, results = _run(options, Plan(world=world, board=board, house=(ALL,)), 30)
            yield Report("bought_house", method, Finishing(0.95, 0.93).figures(results))


def mission(name: str, options: Options) -> Iterator[Report]:
    world, timeout_s, passes = _MISSIONS[name]
    for board in _boards(options, BOARDS):
        method, results = _run(options, Plan(name, world, board, timeout_s=timeout_s), 30)
        good = sum(r["end"] == "done" and not r["contacts"] and passes(r) for r in results)
        figures = [
            Figure("runs that succeed", good / len(results), "%", least=_SUCCEEDING),
            Figure("median time", percentile(r["seconds"] for r in results), "s"),
            Figure("runs with a contact", sum(r["contacts"] > 0 for r in results)),
        ]
        yield Report(f"bought_{name}", method, figures)


def hall(options: Options) -> Iterator[Report]:
    for board in _boards(options, ("roomba",)):
        method, results = _run(options, Plan(world="hall", board=board), 10)
        figures = _aimed(
            Finishing(share=0.97).figures(results), {"median efficiency": {"least": 0.75}}
        )
        yield Report("bought_hall", method, figures)


SUITES: dict[str, Callable[[Options], Iterator[Report]]] = {
    "bought_course": course,
    "bought_house": house,
    "bought_goto": lambda options: mission("goto", options),
    "bought_explore": lambda options: mission("explore", options),
    "bought_maze": lambda options: mission("maze", options),
    "bought_hall": hall,
}


def _boards(options: Options, usual: Sequence[str]) -> Sequence[str]:
    return (options.board,) if options.board else usual


def _run(options: Options, plan: Plan, usual_runs: int) -> tuple[str, list[Result]]:
    """The method, and the results."""
    seeds = options.seeds(usual_runs)
    place = f"{plan.world}{' with --house' * bool(plan.house)}"
    method = f"{plan.mission} on {plan.board} in {place}, {options.describe(seeds)}"
    return method, [run.result for run in options.simulate(plan, seeds)]


def _aimed(figures: list[Figure], targets: dict[str, dict[str, Any]]) -> list[Figure]:
    """With more targets, by the figures' names."""
    return [figure._replace(**targets.get(figure.name, {})) for figure in figures]
