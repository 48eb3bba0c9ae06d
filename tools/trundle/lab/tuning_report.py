"""The trials of `trundle tune`, side by side: as a table, and as a picture."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from trundle.lab.step_response import BAND, smoothed
from trundle.lab.tuning import Axis, Trial, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADINGS = ("", "kp,ki,kd in 1/1000", "rise time", "overshoot", "settling time", "final error")


def _cells(number: int, trial: Trial) -> tuple[str, ...]:
    rise_s, overshoot, settling_s, error = trial.figures
    return (
        str(number),
        as_text(trial.gains) + " (present)" * (number == 0),
        "never" if rise_s is None else f"{rise_s:.2f} s",
        f"{overshoot * 100:.1f} %",
        "never" if settling_s is None else f"{settling_s:.2f} s",
        f"{error * 100:z.1f} %",
    )


def table_lines(trials: Sequence[Trial]) -> Iterator[str]:
    for cells in (_HEADINGS, *(_cells(*each) for each in enumerate(trials))):
        yield f"{cells[0]:3}{cells[1]:28}" + "".join(f"{cell:>15}" for cell in cells[2:])


def draw(axis: Axis, step: int, trials: Sequence[Trial], title: str) -> "Figure":
    from matplotlib.figure import Figure

    rows_inches = 0.25 * (len(trials) + 1)
    figure = Figure((9, 6.2 + rows_inches), dpi=110, layout="constrained")
    top, middle, bottom = figure.subplots(3, height_ratios=(3.4, 2, rows_inches))
    middle.sharex(top)
    top.axhspan(step * (1 - BAND), step * (1 + BAND), color="0.92", label=f"±{BAND:.0%}")
    longest = max(trials, key=lambda trial: len(trial.seconds))
    top.step(longest.seconds, longest.setpoint, "k--", where="post", lw=1, label="setpoint")
    for number, trial in enumerate(trials):
        colour, response = f"C{number}", smoothed(trial.response, axis.smoothing)
        if axis.smoothing > 1:
            top.plot(trial.seconds, trial.response, ".", color=colour, markersize=2, alpha=0.4)
        top.plot(trial.seconds, response, color=colour, label=as_text(trial.gains))
        middle.step(trial.seconds, trial.output, where="post", color=colour, lw=1.2)
        if (settled_s := trial.figures.settling_time) is not None:
            top.plot(settled_s, response[trial.seconds >= settled_s][0], "o", color=colour)
    top.plot([], [], "o", color="0.4", label="settled")
    top.legend(loc="lower right" if step > 0 else "upper right", fontsize=8.5)
    top.set_ylabel(f"response, {axis.unit}")
    middle.set(xlabel="seconds from the step", ylabel=f"output, {axis.output_unit}")
    for axes in (top, middle):
        axes.grid(alpha=0.3)
    bottom.axis("off")
    table = bottom.table(
        [_cells(*each) for each in enumerate(trials)],
        colLabels=_HEADINGS,
        colWidths=(0.04, 0.32, 0.16, 0.16, 0.16, 0.16),
        bbox=(0, 0, 1, 1),
        edges="horizontal",
    )
    table.auto_set_font_size(False)
    for number in range(len(trials)):
        table[number + 1, 1].get_text().set_color(f"C{number}")
    figure.suptitle(title, fontsize=11, parse_math=False)
    return figure
