"""The figures of `cover` in rooms where it may touch things: does it finish, and tell the truth?"""

from collections.abc import Sequence
from typing import NamedTuple

from trundle.bench.figure import Figure, percentile
from trundle.sim.run import Result
from trundle.sim.stages.cover import finishes_well

LONGEST_PUSH_S = 2.5
CLAIM_ERROR, TRUTHFUL_RUNS = 0.10, 0.95


class Finishing(NamedTuple):
    """A suite's own targets. The figure of one that is None is only reported."""

    well: float | None = None  # the least share of runs that finish well
    share: float | None = None  # the least median share of the ceiling
    seconds: float | None = None  # the rest are the most that a median may be
    times_limit: float | None = None
    contacts: int | None = None
    trapped: int | None = None  # runs

    def figures(self, results: Sequence[Result]) -> list[Figure]:
        def median(key: str) -> float | None:
            return percentile(r[key] for r in results)

        well = sum(map(finishes_well, results)) / len(results)
        share = percentile(r["coverage"] / r["ceiling"] if r["ceiling"] else 0 for r in results)
        slowness = percentile(r["seconds"] / r["limit_seconds"] for r in results)
        push_s = max(r["longest_push"] for r in results)
        truthful = sum(map(_claims_truly, results)) / len(results)
        return [
            Figure("runs that finish well", well, "%", least=self.well),
            Figure("median share of the ceiling", share, "%", least=self.share),
            Figure("median coverage", median("coverage"), "%"),
            Figure("median time", median("seconds"), "s", most=self.seconds),
            Figure(
                "median time against the physical limit", slowness, "times", most=self.times_limit
            ),
            Figure("median efficiency", median("efficiency"), "%"),
            Figure("median contacts in a run", median("contacts"), "each", most=self.contacts),
            Figure("runs with a contact", sum(r["contacts"] > 0 for r in results)),
            Figure("longest push", push_s, "s", most=LONGEST_PUSH_S),
            Figure(
                "runs that claim within 10 points of the truth", truthful, "%", least=TRUTHFUL_RUNS
            ),
            Figure("runs that timed out", sum(r["end"] == "timeout" for r in results), most=0),
            Figure(
                "runs that ended trapped",
                sum(r["fault"] == "trapped" for r in results),
                most=self.trapped,
            ),
        ]


def _claims_truly(result: Result) -> bool:
    claimed = result["claimed"]
    return claimed is not None and abs(claimed - result["coverage"]) <= CLAIM_ERROR
