"""trundle filters"""

import json
import re
import sys
from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.lab import filter_report, ranger_samples
from trundle.lab.bench_link import open_bench
from trundle.lab.files import picture_path, save_figure, save_table, unused
from trundle.lab.filter_trial import compare
from trundle.link import Link, port_option
from trundle.notes import warn
from trundle.table import table_options

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_TO_SI = {"mm": 1e-3, "cm": 1e-2, "in": 0.0254, "ft": 0.3048, "mV": 1e-3}


@click.command("filters")
@click.argument("file", required=False, type=_FILE)
@click.option("--window", default=20, type=click.IntRange(2, 64), metavar="N", help="Default: 20.")
@click.option("--column", metavar="NAME|N", help="Of FILE: the one with the samples.")
@click.option("--rate", type=float, metavar="HZ", help="Of FILE. Default: by its times, or 50.")
@table_options
@click.option("--ranger", metavar="NAME", help="To record: ir0, ir1, sonar, lidar...")
@click.option("--seconds", type=float, metavar="N", help="At each place. Default: 6 for IR, or 15.")
@click.option("--at", metavar="MM,MM", help="Record with a target at each of these distances.")
@port_option
@click.option("--board", metavar="NAME|FILE", help="Simulate this robot.")
@click.option("--out", type=Path, metavar="PNG|SVG|DIR", help="Default: filters.png.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each filter.")
def command(
    file: Path | None,
    window: int,
    column: str | None,
    rate: float | None,
    decimal: str | None,
    sheet: str | None,
    ranger: str | None,
    seconds: float | None,
    at: str | None,
    port: str | None,
    board: str | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Run the robot's filters on a ranger's raw samples, and plot each with its variance and lag.

    The samples are read from FILE, or else recorded from the robot and saved. Each filter looks at
    the last --window of them.
    """
    if rate is not None and not 0.001 <= rate <= 1e6:
        raise BadInput("--rate takes samples a second, as in --rate 50")
    if file and (ranger or at or board):
        raise BadInput("--ranger, --at and --board are for recording; leave them out, or the file")
    path = picture_path(out, "filters")
    if not file:
        if seconds is not None and not 2 <= seconds <= 60:
            raise BadInput("--seconds takes 2 to 60")
        targets_mm = _distances_mm(at)
        with open_bench(port, board) as link:
            file = _record(link, ranger, seconds, targets_mm, path.parent)
        click.echo(f"The samples are in {file}", err=as_json)
    samples = ranger_samples.read_samples(file, column, rate, decimal, sheet, warn)
    comparison = compare(samples.values, window)
    if not comparison.stretches:
        warn(f"{file}: the level never holds still, so each variance is taken about its trend")
    title = (
        f"{samples.name} of {file.name}: {len(samples.values)} samples at "
        f"{1 / samples.period_s:.3g} Hz, with a window of {window}"
    )
    save_figure(filter_report.draw(comparison, samples, title), path)
    if not as_json:
        click.echo("\n".join((title, *filter_report.table_lines(comparison, samples))))
    for outcome in comparison.outcomes if as_json else ():
        facts = {"version": 1, "filter": outcome.name, "samples": len(samples.values)}
        variance = outcome.variance * _TO_SI.get(samples.unit, 1) ** 2
        figures = {"variance": variance, "lag": filter_report.lag_s(outcome, samples)}
        click.echo(json.dumps(facts | figures | {"picture": str(path)}))
    click.echo(f"The plot is {path}", err=as_json)


def _distances_mm(text: str | None) -> list[int]:
    if text is not None and not re.fullmatch(r"[1-3]?\d{2,3}(, ?[1-3]?\d{2,3}){0,19}", text, re.A):
        raise BadInput(f"--at takes up to 20 distances in mm, as in 200,400, not {text[:40]!r}")
    return [int(word) for word in text.split(",")] if text else []


def _record(
    link: Link, ranger: str | None, seconds: float | None, targets_mm: list[int], folder: Path
) -> Path:
    ranger = ranger_samples.choose_ranger(link, ranger)
    seconds = seconds or (6 if ranger.startswith("ir") else 15)  # the others measure less often
    if link.session and not targets_mm:
        targets_mm = list(ranger_samples.simulated_targets_mm(link.session, ranger))
    headings: list[str] = []
    table: list[list[str]] = []
    for target_mm in targets_mm or [0]:
        if link.session:
            ranger_samples.place_target(link.session, ranger, target_mm)
        elif target_mm:
            print(f"Put a flat thing {target_mm} mm from {ranger}; press Enter", file=sys.stderr)
            sys.stdin.readline()
        headings, rows = ranger_samples.record(link, ranger, seconds)
        earlier_s = float(table[-1][0]) if table else 0
        table += [
            [f"{earlier_s + float(t):.3f}", *cells, str(target_mm or "")] for t, *cells in rows
        ]
    save_table(path := unused(folder / f"{ranger}-samples.csv"), [*headings, "target_mm"], table)
    return path
