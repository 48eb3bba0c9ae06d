"""A comparison of filters: as a table, and as a picture."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from trundle.lab.filter_trial import Comparison, Outcome
from trundle.lab.ranger_samples import Samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RAW = "0.6"


def lag_s(outcome: Outcome, samples: Samples) -> float | None:
    return None if outcome.lag_samples is None else outcome.lag_samples * samples.period_s


def _figures(outcome: Outcome, samples: Samples) -> tuple[str, str]:
    seconds = lag_s(outcome, samples)
    variance = np.format_float_positional(outcome.variance, 3, fractional=False, trim="-")
    unit = f" {samples.unit}^2" * bool(samples.unit)
    return variance + unit, "unknown" if seconds is None else f"{seconds * 1000:.0f} ms"


def table_lines(comparison: Comparison, samples: Samples) -> Iterator[str]:
    rows = [(each.name, *_figures(each, samples)) for each in comparison.outcomes]
    for name, variance, lag in (("filter", "variance", "lag"), *rows):
        yield f"{name:28}{variance:>18}{lag:>12}"


def draw(comparison: Comparison, samples: Samples, title: str) -> "Figure":
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.parse_math": False, "font.size": 9}):
        figure = Figure((11, 9.5), dpi=100, layout="constrained")
        *rows, (variances, lags) = figure.subplots(4, 2, height_ratios=(1, 1, 1, 1.4))
        seconds = np.arange(len(samples.values)) * samples.period_s
        panels = [axes for row in rows for axes in row]
        for number, (axes, outcome) in enumerate(zip(panels, comparison.outcomes)):
            colour = f"C{number - 1}" if number else _RAW
            axes.plot(seconds, samples.values, ".", color=_RAW if not number else "0.8", ms=2.5)
            if number:
                axes.plot(seconds, outcome.values, color=colour, lw=1.3)
            variance, lag = _figures(outcome, samples)
            axes.set_title(f"{outcome.name}: variance {variance.replace('^2', '²')}, lag {lag}")
            axes.set(xlabel="seconds" * (number > 3), ylabel=samples.unit or samples.name)
            ms = np.arange(-1, len(outcome.step)) * samples.period_s * 1000
            lags.plot(ms, [0, *outcome.step], color=colour, label=outcome.name)
            _draw_variance(variances, comparison, number, colour)
        for stretch in comparison.stretches:
            panels[0].axvspan(seconds[stretch.start], seconds[stretch.stop - 1], color="#e3f0e3")
        lags.axhline(0.5, color="k", lw=0.6, ls=":")
        lags.set(title="lag: the time to half of a step", xlabel="ms after the step")
        lags.legend(loc="lower right", fontsize=8)
        by_level = len(comparison.stretches) > 1
        where = "in the steady stretches (green)" if comparison.stretches else "about the trend"
        variances.set(title=f"variance {where}", xlabel=f"level, {samples.unit}" * by_level)
        variances.set_ylabel(f"{samples.unit}²" * bool(samples.unit))
        least = min((o.variance for o in comparison.outcomes if o.variance > 0), default=0)
        if least:
            variances.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.3)
            variances.yaxis.set_major_formatter("{x:g}")
            variances.set_ylim(
                0, 2 * max(max([o.variance, *o.variances]) for o in comparison.outcomes)
            )
        figure.suptitle(title, fontsize=11)
    return figure


def _draw_variance(axes: "Axes", comparison: Comparison, number: int, colour: str) -> None:
    outcome = comparison.outcomes[number]
    if len(comparison.stretches) > 1:
        axes.plot(*zip(*sorted(zip(comparison.levels, outcome.variances))), "o-", color=colour)
    else:
        axes.bar(
            outcome.name.replace(" ", "\n").replace("\n+", " +"),
            outcome.variance,
            color=colour,
        )
