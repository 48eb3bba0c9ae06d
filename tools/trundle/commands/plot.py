"""trundle plot"""

from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.lab import signal_plot
from trundle.lab.files import picture_path, save_figure
from trundle.logbook.signals import FILE, columns_of
from trundle.notes import warn
from trundle.table import Table, read_table, table_options
from trundle.text import naming


@click.command("plot")
@click.argument("path", metavar="[FILE|FOLDER]", default="runs", type=Path)
@click.argument("names", metavar="[COLUMN]...", nargs=-1)
@click.option("--x", "x_name", metavar="COLUMN", help="To draw against. Default: the time.")
@table_options
@click.option("--out", type=Path, metavar="PNG|SVG|DIR", help="Default: beside the file.")
def command(
    path: Path,
    names: tuple[str, ...],
    x_name: str | None,
    decimal: str | None,
    sheet: str | None,
    out: Path | None,
) -> None:
    """Draw the signals that a run recorded with --signals, or any other table.

    FOLDER is a run's, or a folder of them (default: runs), whose newest signals are taken.
    """
    file = _table_in(path)
    table = read_table(file, decimal, sheet)
    for note in table.notes:
        warn(f"{file}: {note}")
    chosen = _split(names, table)
    states = columns_of(file).get("state", ()) if "state" in (chosen or ["state"]) else ()
    if x_name or len(states) != len(table.lines) or any(c.label == "state" for c in table.columns):
        states = ()
    with naming(file):
        x, ys = signal_plot.choose_columns(table, chosen, x_name, bool(states))
    picture = picture_path(out or file.parent, file.stem)
    title = f"{file.resolve().parent.name}/{file.name}" if file.name == FILE else file.name
    save_figure(signal_plot.draw(x, ys, title, states), picture)
    click.echo(f"The plot is {picture}")


def _split(names: tuple[str, ...], table: Table) -> list[str]:
    """As --signals takes them, unless a heading has that comma."""
    labels = {column.label.lower() for column in table.columns}
    return [part for n in names for part in ([n] if n.lower() in labels else n.split(",")) if part]


def _table_in(path: Path) -> Path:
    if path.is_file():
        return path
    found = [*path.glob(FILE), *path.glob(f"*/{FILE}")]
    if not found:
        lack = f"has no {FILE}" if path.is_dir() else "is no file"
        raise BadInput(f"{path} {lack}; record some with trundle sim --signals x_mm,heading_mdeg")
    return max(found, key=lambda each: each.stat().st_mtime_ns)
