"""Where the instruments put their pictures and tables."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from trundle.errors import BadInput
from trundle.saving import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg", ".pdf")


def picture_path(out: Path | None, stem: str) -> Path:
    """`out` is a picture's file, or a folder for it. The folder is made."""
    out = out or Path()
    path = out / f"{stem}.png" if out.is_dir() or not out.suffix else out
    if path.suffix.lower() not in _FORMATS:
        raise BadInput(f"cannot draw a {out.suffix} file; end --out in {', '.join(_FORMATS)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot write {path} ({error.strerror}); choose a place with --out")
    return path


def unused(path: Path) -> Path:
    """With a number added, if that name is taken. A recording cannot be made again."""
    free, count = path, 1
    while free.exists():
        count += 1
        free = path.with_stem(f"{path.stem}-{count}")
    return free


def save_figure(figure: "Figure", path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft)


def save_table(path: Path, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(headings)
        writer.writerows(rows)
