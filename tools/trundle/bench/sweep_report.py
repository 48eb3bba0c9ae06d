"""What a sweep found: a table, two CSV files and a plot."""

import csv
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from trundle.bench import confidence
from trundle.bench.confidence import Interval
from trundle.bench.sweep import VERSION
from trundle.errors import BadInput
from trundle.sim.run import Result


class Row(NamedTuple):
    value: str
    runs: int
    successes: int
    success: Interval
    median: Interval


@dataclass
class SweepReport:
    name: str  # of the setting
    score: str  # the key of a result whose median is shown
    method: str
    results: Mapping[str, Sequence[Result]]
    succeeded: Callable[[Result], bool]

    def __post_init__(self) -> None:
        runs = [result for results in self.results.values() for result in results]
        scores = {k for result in runs for k, v in result.items() if isinstance(v, int | float)}
        if self.score not in scores:
            choices = ", ".join(sorted(scores - {"seed"}))
            raise BadInput(f"no score {self.score!r}; choose from {choices}. The runs are saved")
        self.rows = [self._row(value, results) for value, results in self.results.items()]

    def lines(self) -> Iterator[str]:
        width = max(len(text) for text in (self.name, *self.results))
        yield f"sweep: {self.method}; 95 % confidence intervals in brackets"
        yield f"  {self.name:{width}}  {'succeeded':28}median {self.score}"
        for value, runs, successes, success, (median, low, high) in self.rows:
            wins = f"{successes} of {runs} ({success.low:.0%} to {success.high:.0%})"
            yield f"  {value:{width}}  {wins:28}{_show(median)} ({_show(low)} to {_show(high)})"

    def records(self) -> Iterator[dict[str, Any]]:
        """What could not be measured is None."""
        for row in self.rows:
            record: dict[str, Any] = {"version": VERSION, "setting": self.name, "value": row.value}
            record |= {"runs": row.runs, "successes": row.successes, "score": self.score}
            for name, interval in (("success", row.success), ("median", row.median)):
                for suffix, number in zip(("", "_low", "_high"), interval):
                    record[name + suffix] = round(number, 4) if math.isfinite(number) else None
            yield record

    def save(self, folder: Path, plot: Path | None = None) -> None:
        _write_csv(folder / "summary.csv", list(self.records()))
        runs = [
            {self.name: value, "succeeded": self.succeeded(result), **result}
            for value, results in self.results.items()
            for result in results
        ]
        _write_csv(folder / "runs.csv", runs)
        self._plot(plot or folder / "plot.png")

    def _row(self, value: str, results: Sequence[Result]) -> Row:
        successes = sum(map(self.succeeded, results))
        median = confidence.median([self._score(result) for result in results])
        return Row(
            value, len(results), successes, confidence.share(successes, len(results)), median
        )

    def _score(self, result: Result) -> float:
        """A run that gives up early must not pass for a quick one."""
        failed = self.score == "seconds" and not self.succeeded(result)
        return math.inf if failed or result.get(self.score) is None else float(result[self.score])

    def _plot(self, path: Path) -> None:
        from matplotlib.figure import Figure

        figure = Figure((8, 3.6), dpi=100, layout="constrained")
        scores, wins = figure.subplots(1, 2, width_ratios=(3, 2))
        for at, results in enumerate(self.results.values()):
            shown = [score for score in map(self._score, results) if math.isfinite(score)]
            spread = [at + 0.15 + 0.15 * i / len(shown) for i in range(len(shown))]
            scores.plot(spread, shown, ".", color="#9aa3ad", markersize=3)
        bottom, top = scores.get_ylim()
        scores.set_ylim(min(bottom, 0), top)
        for at, row in enumerate(self.rows):
            median, low, high = row.median
            # An open interval runs off the plot.
            scores.plot((at, at), (max(low, min(bottom, 0)), min(high, top)), color="#1f5fa8")
            scores.plot(at, median, "o", color="#1f5fa8")
            wins.plot((at, at), (100 * row.success.low, 100 * row.success.high), color="#1b8a3a")
            wins.plot(at, 100 * row.success.value, "o", color="#1b8a3a")
        scores.set_ylabel(f"{self.score}: median, and each run")
        wins.set(ylabel="succeeded, %", ylim=(-3, 103))
        for axes in (scores, wins):
            axes.set_xticks(range(len(self.rows)), [row.value[:12] for row in self.rows])
            axes.set(xlabel=self.name, xlim=(-0.5, len(self.rows) - 0.5))
            axes.grid(axis="y", alpha=0.3)
        title = f"{self.method}; bars are 95 % confidence intervals"
        figure.suptitle(title, fontsize=9, parse_math=False, wrap=True)
        figure.savefig(path)


def _show(number: float) -> str:
    return f"{number:.4g}" if math.isfinite(number) else "unknown"


def _write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
