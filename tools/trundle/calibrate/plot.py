"""A picture of a fit."""

import math
import textwrap
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trundle.calibrate.fit import Fit, Panel

_STYLES = {"points": "o", "line": "-", "before": "--", "dropped": "x"}
_GREYS = {"before": "grey", "dropped": "red"}


def save_plot(title: str, fit: Fit, path: Path) -> None:
    columns = min(len(fit.panels), 2)
    rows = math.ceil(len(fit.panels) / columns)
    figure = Figure((max(5.5 * columns, 7), 0.6 + 3.8 * rows), dpi=100, layout="constrained")
    for i, panel in enumerate(fit.panels):
        _draw(figure.add_subplot(rows, columns, i + 1), panel)
    heading = f"{title}: " + (f"REJECTED: {fit.problem}" if fit.problem else fit.summary)
    figure.suptitle(textwrap.fill(heading, 30 + 45 * columns), fontsize=11, parse_math=False)
    figure.savefig(path)


def _draw(axes: Axes, panel: Panel) -> None:
    labels = list(dict.fromkeys(t.label for t in panel.traces if t.style not in _GREYS))
    named = set()
    for style, label, x, y in panel.traces:
        colour = _GREYS.get(style) or f"C{labels.index(label)}"
        shown = None if label in named else label
        axes.plot(x, y, _STYLES[style], color=colour, label=shown, markersize=4, linewidth=1.2)
        named.add(label)
    axes.set_title(panel.title, fontsize=10, parse_math=False)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.square:
        axes.set_aspect("equal", "datalim")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)
