"""trundle tune"""

import json
import math
from collections.abc import Sequence
from pathlib import Path

import click

from trundle.errors import BadInput, TrundleError
from trundle.lab import tuning_report
from trundle.lab.bench_link import open_bench
from trundle.lab.files import picture_path, save_figure, save_table, unused
from trundle.lab.tuning import AXES, Axis, Trial, as_text, parse_gains, present_gains, run_trial
from trundle.link import port_option
from trundle.notes import warn

_MOST_TRIALS = 9


@click.command("tune")
@click.argument("axis_name", metavar="AXIS", type=click.Choice(list(AXES), case_sensitive=False))
@click.option("--gains", multiple=True, metavar="KP,KI,KD", help="To compare. Repeatable.")
@click.option("--step", type=int, metavar="N", help="In mm, degrees or mm/s.")
@click.option("--seconds", default=3.0, metavar="N", help="Of each step. Default: 3.")
@click.option(
    "--save",
    is_flag=False,
    flag_value="",
    metavar="[ROW|best]",
    help="Keep that row's gains on the robot. Alone: the one --gains, or the best of several.",
)
@port_option
@click.option("--board", metavar="NAME|FILE", help="Simulate this robot.")
@click.option("--out", type=Path, metavar="PNG|SVG|DIR", help="Default: tune-AXIS.png.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each trial.")
def command(
    axis_name: str,
    gains: tuple[str, ...],
    step: int | None,
    seconds: float,
    save: str | None,
    port: str | None,
    board: str | None,
    out: Path | None,
    as_json: bool,
) -> int:
    """Give one PID a step, with the robot's present gains and with each --gains, and plot them.

    AXIS is forward, left, turn or wheel. The robot moves: give it half a metre of free floor.
    Gains are in thousandths, as in 7000,2000,0, or plain, as in 7,2,0.
    """
    axis, tried = AXES[axis_name], [parse_gains(text) for text in gains]
    step = axis.usual_step if step is None else step
    if not 0.5 <= seconds <= 30:
        raise BadInput("--seconds takes 0.5 to 30")
    if len(tried) > _MOST_TRIALS:
        raise BadInput(f"give --gains {_MOST_TRIALS} times at most")
    if save is not None and (
        not tried or save not in ("", "best", *map(str, range(len(tried) + 1)))
    ):
        raise BadInput("--save takes best, or the row of one --gains: 1 for the first")
    path = picture_path(out, f"tune-{axis.name}")
    with open_bench(port, board) as link:
        trials = [
            run_trial(link, axis, each, step, seconds)
            for each in (present_gains(link, axis), *tried)
        ]
        place = f"{link.status.get('board')}{', simulated' * bool(link.session)}"
        title = f"{axis.setting} of {place}: a step of {step} {axis.unit}"
        table = _save_samples(path, axis, trials)
        save_figure(tuning_report.draw(axis, step, trials, title), path)
        if as_json:
            click.echo("\n".join(json.dumps(_facts(axis, trial, path)) for trial in trials))
        else:
            click.echo("\n".join((title, *tuning_report.table_lines(trials))))
        for trial in trials:
            if trial.fault:
                warn(f"{as_text(trial.gains)} was cut short: {trial.fault}")
        click.echo(f"The plot is {path}, and its samples are in {table}", err=as_json)
        if save is not None:
            setting = f"{axis.setting}={as_text(_chosen(trials, save).gains)}"
            link.ask(f"set {setting}")
            link.ask("save")
            click.echo(f"Saved {setting}", err=as_json)
            if link.session and "flash=" not in (port or ""):
                warn(f"a simulated robot forgets it; use --port sim:flash=DIR, or --set {setting}")
    return int(any(trial.fault for trial in trials))


def _chosen(trials: Sequence[Trial], save: str) -> Trial:
    if save.isdecimal() or (not save and len(trials) == 2):
        return trials[int(save or 1)]
    best = min(trials, key=lambda trial: trial.rank)
    if best.rank[0] == math.inf:
        raise TrundleError("none of them settled, so nothing is saved; choose with --save ROW")
    return best


def _facts(axis: Axis, trial: Trial, picture: Path) -> dict[str, object]:
    figures = {k: None if v is None else round(v, 4) for k, v in trial.figures._asdict().items()}
    gains = dict(zip(("kp", "ki", "kd"), (gain / 1000 for gain in trial.gains)))
    facts = {"version": 1, "axis": axis.name, "gains": as_text(trial.gains), **gains, **figures}
    return facts | {"fault": trial.fault, "picture": str(picture)}


def _save_samples(picture: Path, axis: Axis, trials: Sequence[Trial]) -> Path:
    unit, output_unit = (each.replace("/", "_") for each in (axis.unit, axis.output_unit))
    headings = ("row", "kp", "ki", "kd", "time_s")
    headings_of_signals = (f"setpoint_{unit}", f"response_{unit}", f"output_{output_unit}")
    rows = (
        (number, *trial.gains, *(f"{value:z.6g}" for value in sample))
        for number, trial in enumerate(trials)
        for sample in zip(trial.seconds.round(3), trial.setpoint, trial.response, trial.output)
    )
    save_table(path := unused(picture.with_suffix(".csv")), headings + headings_of_signals, rows)
    return path
