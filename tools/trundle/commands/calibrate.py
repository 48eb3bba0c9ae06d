"""trundle calibrate"""

import json
from functools import partial
from pathlib import Path

import click

from trundle.calibrate.driven import STEPS as DRIVEN_STEPS
from trundle.calibrate.driven import calibrate_driven
from trundle.calibrate.fit import Fit, curve_text
from trundle.calibrate.lidar import calibrate_lidar
from trundle.calibrate.procedure import ALL_STEPS, STEPS, Calibration, impossible_steps
from trundle.calibrate.results import Results
from trundle.calibrate.round import STEPS as ROUND_STEPS
from trundle.calibrate.round import calibrate_round
from trundle.calibrate.table import read_table
from trundle.calibrate.table_fit import MM_PER_UNIT, READING_UNITS, TableFit, fit_series
from trundle.check.driven import is_driven
from trundle.check.roomba import is_roomba
from trundle.check.user import User
from trundle.check.workshop import Workshop
from trundle.errors import BadInput
from trundle.link import Link, open_link, port_option
from trundle.link.connect import board_option, with_board
from trundle.table import table_options

_say = partial(click.echo, err=True)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_EPILOG = "\b\nSteps, in order:\n" + "\n".join(
    f"  {k:9}{step.about}" for k, step in ALL_STEPS.items()
)
_EPILOG += "\n\nA robot has those that its parts allow. "
_EPILOG += f"With a lidar they are {', '.join(DRIVEN_STEPS)}; on pico_lidar, only lidar."
_EPILOG += (
    f" On two wheels with a sonar they are {', '.join(ROUND_STEPS)}, and you judge each by eye."
)


@click.command("calibrate", epilog=_EPILOG)
@click.argument("steps", nargs=-1, metavar="[STEP]...")
@port_option
@board_option
@click.option("--yes", "-y", is_flag=True, help="Move without asking: the robot is in place.")
@click.option(
    "--out", default="calibration", metavar="DIR", help="For plots. Default: calibration."
)
@click.option("--table", type=_FILE, metavar="FILE", help="With ir: fit a CSV or .xlsx instead.")
@click.option("--distance", metavar="N|HEADING", help="The table's column of distances.")
@click.option("--distance-unit", type=click.Choice(list(MM_PER_UNIT), case_sensitive=False))
@click.option("--reading-unit", type=click.Choice(list(READING_UNITS), case_sensitive=False))
@table_options
@click.option("--series", type=click.IntRange(1), metavar="N", help="One series of the table.")
@click.option("--ranger", type=click.IntRange(0, 7), metavar="N", help="Save it as this one's.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each fit.")
def command(
    steps: tuple[str, ...],
    port: str | None,
    board: str | None,
    yes: bool,
    out: str,
    table: Path | None,
    distance: str | None,
    distance_unit: str | None,
    reading_unit: str | None,
    decimal: str | None,
    sheet: str | None,
    series: int | None,
    ranger: int | None,
    as_json: bool,
) -> int:
    """Measure the robot's own errors, plot each fit, and save them in its settings.

    You put the robot down a few times, in a corner with bare walls and a hard floor. It does the
    rest in about ten minutes. `trundle calibrate ir --table FILE` needs no robot.
    """
    names, port = [step.lower() for step in steps], with_board(port, board)
    for name in names:
        if name not in (*ALL_STEPS, *ROUND_STEPS, "lidar"):
            raise BadInput(f"no step {name!r}; choose from {', '.join(ALL_STEPS)}, lidar")
    if table and set(names) - {"ir"}:
        raise BadInput("--table goes with the step ir alone: trundle calibrate ir --table FILE")
    if not table and {distance, distance_unit, reading_unit, decimal, sheet, series, ranger} != {
        None
    }:
        raise BadInput(
            "--distance, its units, --decimal, --sheet, --series and --ranger need --table FILE"
        )
    fits = {}
    if table:
        found = dict(enumerate(read_table(table, distance, decimal, sheet), 1))
        if series and series not in found:
            raise BadInput(f"{table} has {len(found)} series, so there is no --series {series}")
        chosen = [series] if series else list(found)
        fits = {n: fit_series(found[n], distance_unit, reading_unit) for n in chosen}
    results = Results(Path(out))
    try:
        if table:
            _show_table(fits, results, as_json)
            return _save_table(fits, table, ranger, port)
        with open_link(port) as link:
            if link.status.get("profile") == "create" and not is_roomba(link):
                _say("A Create has no step to calibrate. Next: trundle run hill")
                return 2 if names else 0
            if link.session and "flash=" not in (port or "").lower():
                _say("This simulated robot forgets its settings. To keep them: sim:flash=DIR")
            if is_driven(link) or is_roomba(link):
                return _measure_driven(link, names, yes, results, as_json)
            if link.status.get("profile") == "sonar":
                return _measure_round(link, names or list(ROUND_STEPS), yes, results, as_json)
            if strange := set(names) - {*ALL_STEPS, "lidar"}:
                raise BadInput(f"only a robot on two wheels has the step {min(strange)}")
            if link.status.get("profile") == "lidar" or "lidar" in names:
                return _measure_lidar(link, names, yes, results, as_json)
            return _measure(link, names or list(STEPS), yes, results, as_json)
    finally:
        if results.close():
            _say(f"The plots are in {results.folder}")


def _measure(link: Link, names: list[str], yes: bool, results: Results, as_json: bool) -> int:
    shop, began_s = Workshop(link), link.now()
    before, accepted = dict(shop.settings), {}
    for name, fit in Calibration(shop, User(link, _say, yes)).run(names):
        accepted[name] = not fit.problem
        _show_step(name, fit, before, link.now() - began_s, results, as_json)
    possible = [name for name in names if name not in impossible_steps(shop)]
    if not possible and not accepted:
        raise BadInput("this robot's parts allow none of those steps; see docs/calibration.md")
    left = [name for name in ALL_STEPS if name in possible and not accepted.get(name)]
    _say(f"\nThat took the robot {(link.now() - began_s) / 60:.1f} minutes.")
    if left:
        _say(f"Steps that passed are saved. For the rest: trundle calibrate {' '.join(left)}")
    else:
        _say("All is saved on the robot. Next: trundle run")
    return int(not accepted or not all(accepted.values()))


def _measure_lidar(link: Link, names: list[str], yes: bool, results: Results, as_json: bool) -> int:
    before, began_s = link.ask("get").pairs, link.now()
    if "lidar_gain" not in before:
        raise BadInput("this robot has no lidar; flash it from a description that has one")
    if set(names) - {"lidar"}:
        raise BadInput("a robot with a lidar has only the step lidar; leave the others out")
    user = User(link, _say, yes)
    if not user.has_hands:
        raise BadInput("the step lidar needs someone to move the robot; leave out --yes")
    fit = calibrate_lidar(link, user)
    if not fit.problem:
        link.ask("set " + " ".join(f"{name}={value}" for name, value in fit.settings.items()))
        link.ask("save")
    _show_step("lidar", fit, before, link.now() - began_s, results, as_json)
    return int(bool(fit.problem))


def _measure_driven(
    link: Link, names: list[str], yes: bool, results: Results, as_json: bool
) -> int:
    if set(names) - set(DRIVEN_STEPS):
        raise BadInput(f"this robot's steps are {', '.join(DRIVEN_STEPS)}")
    before, began_s, rejected, steps = link.ask("get").pairs, link.now(), [], 0
    for name, fit in calibrate_driven(link, User(link, _say, yes), names or DRIVEN_STEPS):
        _show_step(name, fit, before, link.now() - began_s, results, as_json)
        before, steps = before | fit.settings, steps + 1
        rejected += [name] * bool(fit.problem)
    if not steps:
        raise BadInput("no step is left to do; see docs/calibration.md")
    if rejected:
        _say(f"Steps that passed are saved. For the rest: trundle calibrate {' '.join(rejected)}")
    else:
        _say("All is saved on the robot. Next: trundle run")
    return int(bool(rejected))


def _measure_round(link: Link, names: list[str], yes: bool, results: Results, as_json: bool) -> int:
    if set(names) - set(ROUND_STEPS):
        raise BadInput(f"this board's steps are {', '.join(ROUND_STEPS)}")
    if not User(link, _say, yes).has_hands:
        raise BadInput("this calibration needs someone to watch the robot; leave out --yes")
    before, began_s, failed = link.ask("get").pairs, link.now(), False
    for name, fit in calibrate_round(link, names, _say):
        _show_step(name, fit, before, link.now() - began_s, results, as_json)
        before, failed = before | fit.settings, failed or bool(fit.problem)
    return int(failed)


def _show_step(
    name: str, fit: Fit, before: dict[str, str], seconds: float, results: Results, as_json: bool
) -> None:
    record = {
        "version": 1,
        "step": name,
        "accepted": not fit.problem,
        "why": fit.problem or fit.summary,
        "settings": fit.settings,
        "before": {key: before[key] for key in fit.settings},
        "seconds": round(seconds, 1),
        "plot": results.plot(name, fit),
    }
    results.keep(record)
    if as_json:
        click.echo(json.dumps(record))
    elif fit.problem:
        click.echo(f"  REJECTED: {fit.problem}")
    else:
        click.echo(f"  {fit.summary}")
        click.echo("".join(f"  saved {k}={v}\n" for k, v in fit.settings.items()), nl=False)


def _show_table(fits: dict[int, TableFit], results: Results, as_json: bool) -> None:
    for number, fit in fits.items():
        summary = fit.problem or (
            f"{fit.curve[0][0]} to {fit.curve[-1][0]} mm, missing by {fit.scatter:.1%} rms"
        )
        panels = [fit.panel] if fit.panel else []
        record = {
            "version": 1,
            "series": number,
            "name": fit.name,
            "accepted": not fit.problem,
            "why": summary,
            "notes": fit.notes,
            "units": fit.units,
            "units_assumed": fit.assumed,
            "points": [(mm / 1000, mv / 1000) for mm, mv in fit.curve],
            "curve": curve_text(fit.curve) or None,
            "error": None if fit.problem else fit.scatter,
            "plot": results.plot(f"series-{number}", Fit(summary, {}, panels, fit.problem)),
        }
        if as_json:
            click.echo(json.dumps(record))
            continue
        click.echo(f"Series {number}, {fit.name}: {'REJECTED: ' * bool(fit.problem)}{summary}")
        click.echo("".join(f"  note: {note}\n" for note in fit.notes), nl=False)
        if fit.curve:
            click.echo(f"  curve, mm:mV  {curve_text(fit.curve)}")


def _save_table(fits: dict[int, TableFit], path: Path, ranger: int | None, port: str | None) -> int:
    good = {number: fit for number, fit in fits.items() if not fit.problem}
    if not good:
        raise BadInput(f"{path}: {next(iter(fits.values())).problem}")
    if ranger is None:
        _say(f"To save a curve on the robot, add --ranger N{' and --series N' * (len(fits) > 1)}")
        return 0
    if len(fits) > 1:
        raise BadInput(f"choose ranger {ranger}'s with --series: {', '.join(map(str, good))}")
    (fit,) = good.values()
    if fit.assumed and fit.units:
        options = "--distance-unit {} --reading-unit {}".format(*fit.units)
        raise BadInput(f"nothing is saved on assumed units; if they are right, add {options}")
    with open_link(port) as link:
        name, settings = f"ir{ranger}_curve", link.ask("get").pairs
        if not (count := sum(f"ir{index}_curve" in settings for index in range(8))):
            raise BadInput("this robot reads no IR ranger, so it has no curve to save")
        if name not in settings:
            raise BadInput(f"this robot has no IR ranger {ranger}; choose from 0 to {count - 1}")
        shop = Workshop(link)
        before = shop.settings[name]
        shop.set({name: curve_text(fit.curve)})
        shop.save()
    _say(f"Saved as {name}. It was {before}")
    return 0
