"""The files that `trundle sim --out` saves for each run."""

import json
import re
from pathlib import Path

from trundle.sim.picture import draw
from trundle.sim.run import Record, Result
from trundle.sim.sweep import Sweep
from trundle.sim.transcript import Transcript


def save_run(
    out: Path, record: Record, transcript: Transcript, sweep: Sweep, result: Result
) -> None:
    out.mkdir(parents=True, exist_ok=True)
    stem = (
        re.sub(r"[^\w-]", "_", record.world.room.name.partition(".")[0]) + f"-{record.world.seed}"
    )
    (out / f"{stem}.log").write_text(serial_log(record), encoding="utf-8")
    (out / f"{stem}.json").write_text(json.dumps({"version": 1, **result}) + "\n")
    draw(record, transcript, sweep, result).savefig(out / f"{stem}.png")


def serial_log(record: Record) -> str:
    """Seconds since `start`, then the line. `>` marks what was typed, and `!` a true contact."""
    rows = [(t_us, f"> {text}") for t_us, text in record.typed]
    rows += record.world.usb.lines
    if record.lines is not record.world.usb.lines:
        heard_us = max(t_us for t_us, _ in record.world.usb.lines)
        rows += [line for line in record.lines if line.t_us > heard_us]
    rows += [(t_us, "! contact") for t_us, _ in record.world.body.contacts]
    rows.sort(key=lambda row: row[0])
    return "".join(f"{(t_us - record.start_us) / 1e6:8.3f} {text}\n" for t_us, text in rows)
