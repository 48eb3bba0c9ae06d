"""Coverage against time, for `cover` beside `bounce`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from trundle.bench.figure import Report

PLOTTED = {"course": ("cover", "#1f5fa8"), "bounce": ("bounce", "#d9730d")}
_ORIGINAL_ROBOT = 240, 85  # seconds and per cent, as its builders reported


def save_plot(reports: Sequence[Report], path: Path) -> None:
    by_suite = {report.suite: report for report in reports}
    longest = max(len(curve) for name in PLOTTED for curve in by_suite[name].coverage_by_second)
    longest = max(longest, _ORIGINAL_ROBOT[0] + 10)
    figure = Figure((8, 4.5), dpi=110, layout="constrained")
    axes = figure.subplots()
    for suite, (mission, colour) in PLOTTED.items():
        curves = by_suite[suite].coverage_by_second
        # A run that has ended keeps what it covered.
        shares = [np.pad(curve, (0, longest - len(curve)), "edge") for curve in curves]
        low, median, high = 100 * np.percentile(shares, (5, 50, 95), axis=0)
        axes.fill_between(range(longest), low, high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(median, color=colour, label=f"{mission}: median and 5-95 % of {len(curves)} runs")

    course = {each.name: each.value or 0 for each in by_suite["course"].figures}
    ceiling = 100 * course["median ceiling"]
    limit_s = course["median physical limit of time"] * ceiling / (100 * course["median coverage"])
    label = "top speed with no overlap, up to the median ceiling"
    axes.plot((0, limit_s, longest), (0, ceiling, ceiling), "--", color="grey", label=label)
    axes.plot(*_ORIGINAL_ROBOT, "ko", label="the original robot, in its own room")
    axes.set(xlim=(0, longest), ylim=(0, 100), xlabel="Time, s", ylabel="Floor covered, %")
    axes.set_title("Simulated runs in the 2.0 × 1.2 m course")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path)
