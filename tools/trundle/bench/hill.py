"""The suites of the mission `hill`."""

import dataclasses
from collections.abc import Iterator, Sequence

from trundle.bench.figure import Column, Figure, Report, Table, percentile
from trundle.bench.options import Options
from trundle.sim.faults import Fault
from trundle.sim.run import Plan, Result
from trundle.sim.stages.hill import STAGE

_FAULTS = ("bumper_dead", "bumper_stuck", "wall_dead", "wall_stuck", "drop_dead", "create_noisy")


def hill(options: Options) -> Iterator[Report]:
    seeds = options.seeds(200)
    results = [run.result for run in options.simulate(Plan("hill"), seeds)]
    figures = [
        Figure("runs that reached the top and came down", _wins(results), least=0.98 * len(seeds)),
        Figure("falls", _total(results, "falls"), most=0),
        Figure("climbs begun where there is no hill", _total(results, "false_hills"), most=0),
        Figure("median time", _median_s(results), "s", most=180),
        Figure("95th percentile of time", percentile(map(_seconds, results), 95), "s"),
        Figure("median time to find the hill", _median(results, "search_seconds"), "s"),
        Figure("median distance from the top", _median(results, "summit_error"), "mm"),
        Figure("median contacts", _median(results, "contacts"), "each"),
        Figure("median of the longest way beside a wall", _median(results, "longest_hug"), "mm"),
        Figure(
            "runs in which a wheel or the caster hung", sum(r["overhangs"] > 0 for r in results)
        ),
    ]
    failed = " ".join(f"{r['seed']} ({r['fault'] or r['end']})" for r in results if not _wins([r]))
    method = f"hill in hill, {options.describe(seeds)}, each with a new Create 1 or 2"
    yield Report("hill", method + f"; failed: {failed}" * bool(failed), figures)


def hill_faults(options: Options) -> Iterator[Report]:
    seeds, plan = options.seeds(20), Plan("hill")
    rows = []
    for fault in _FAULTS:
        runs = options.simulate(dataclasses.replace(plan, faults=(Fault(fault, 0),)), seeds)
        results = [run.result for run in runs]
        row = {"name": fault, "succeeded": _wins(results), "seconds": _median_s(results)}
        rows.append(row | {key: _total(results, key) for key in ("falls", "false_hills")})
    columns = (
        Column("succeeded", "succeeded"),
        Column("seconds", "median", "s"),
        Column("falls", "falls"),
        Column("false_hills", "false hills"),
    )
    method = f"hill with each fault from the start, {options.describe(seeds)}"
    yield Report("hill_faults", method, [], [Table("faults", "Fault", columns, rows)])


def _wins(results: Sequence[Result]) -> int:
    return sum(map(STAGE.succeeded, results))


def _seconds(result: Result) -> float | None:
    """A run that failed counts as the slowest."""
    return result["seconds"] if STAGE.succeeded(result) else None


def _median_s(results: Sequence[Result]) -> float | None:
    return percentile(map(_seconds, results))


def _median(results: Sequence[Result], key: str) -> float | None:
    return percentile(result[key] for result in results)


def _total(results: Sequence[Result], key: str) -> int:
    return sum(result[key] for result in results)
