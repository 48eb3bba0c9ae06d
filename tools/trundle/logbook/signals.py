"""Reads the `signals` and `sample` lines of a run, and writes them as a table."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TextIO

import click

from trundle.errors import BadInput
from trundle.link.message import Message
from trundle.notes import warn

FILE = "signals.csv"
TIME = "time_s"
_LONGEST_HEADING = 500
_NAMES = re.compile(r"[a-z_]\w{0,29}(,[a-z_]\w{0,29})*", re.ASCII)
_CELL = re.compile(r"-?[0-9.]+(e[+-]?[0-9]+)?|\w*", re.ASCII)  # never a spreadsheet's formula


def signals_option(command: Callable[..., Any]) -> Callable[..., Any]:
    text = f"Record these on every tick, in the run's {FILE}."
    return click.option("--signals", metavar="A,B", help=text)(command)


def as_setting(signals: str | None) -> tuple[str, ...]:
    """The word that `start` takes for `--signals`, if that was given."""
    if signals is None:
        return ()
    names = ",".join(re.split(r"[,\s]+", signals.strip(", ").lower()))
    if not _NAMES.fullmatch(names):
        raise BadInput(f"--signals takes names, as in heading_mdeg,ir0_mm, not {signals[:60]!r}")
    return (f"signals={names}",)


def names_in(message: Message) -> list[str] | None:
    names = message.pairs.get("names", "") if message.word == "signals" else ""
    return names.split(",") if _NAMES.fullmatch(names) else None


def row_in(message: Message, names: Sequence[str]) -> list[str] | None:
    """The seconds, and a cell for each name. None for any other line, or a garbled one."""
    if message.word != "sample" or not (ms := message.numbers("t_ms")):
        return None
    cells = message.pairs.get("values", "").split(",")
    whole = len(cells) == len(names) and all(map(_CELL.fullmatch, cells))
    return [f"{ms[0] / 1000:.3f}", *cells] if whole else None


def tell_of_signals(folder: Path) -> None:
    if not (folder / FILE).is_file():
        return
    for name, cells in columns_of(folder / FILE).items():
        if not any(cells):
            warn(
                f"{name} never had a value; a ranger has none with nothing in reach, and a "
                f'signal of your own none until rover.signals["{name}"] is set'
            )
    click.echo(f'To draw the signals: trundle plot "{folder / FILE}"', err=True)


def columns_of(path: Path) -> dict[str, tuple[str, ...]]:
    """Of a file as SignalWriter wrote it, words included. Of any other file, none."""
    with path.open(encoding="utf-8", errors="replace") as file:
        names = file.readline(_LONGEST_HEADING).rstrip().split(",")
        rows = [line.rstrip().split(",") for line in file] if names[0] == TIME else []
    return dict(zip(names, zip(*(row for row in rows if len(row) == len(names)))))


class SignalWriter:
    """A later run on the same map gets signals-2.csv, and so on."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._count = folder, 0
        self._names: list[str] = []
        self._file: TextIO | None = None

    def hear(self, message: Message) -> None:
        if names := names_in(message):
            self.close()
            self._names, self._count = names, self._count + 1
            name = FILE if self._count == 1 else FILE.replace(".", f"-{self._count}.")
            self._file = (self._folder / name).open("w", encoding="utf-8", buffering=1)
            print(TIME, *names, sep=",", file=self._file)
        elif self._file and (row := row_in(message, self._names)):
            print(*row, sep=",", file=self._file)

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None
