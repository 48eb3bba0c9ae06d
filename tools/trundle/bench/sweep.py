"""Runs one mission over several values of a setting. Each run is saved as it ends."""

import dataclasses
import json
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from trundle.bench.options import Options
from trundle.errors import BadInput
from trundle.json_file import parse_json
from trundle.saving import save_text
from trundle.sim.batch import simulate_many
from trundle.sim.run import READY_S, Plan, Result
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs, word
from trundle.sim.worlds.room import Room
from trundle.text import decode, naming

VERSION = 1
MOST_VALUES = 50
USUAL_RUNS = 30
JOURNAL = "runs.jsonl"


class Sweep(NamedTuple):
    name: str
    values: tuple[str, ...]


def parse_sweep(text: str) -> Sweep:
    """NAME=A,B,C. Values that have commas of their own are parted by semicolons."""
    name, _, listed = (part.strip().lower() for part in text.partition("="))
    parts = (part.replace(" ", "") for part in listed.split(";" if ";" in listed else ","))
    values = tuple(dict.fromkeys(filter(None, parts)))
    words_fit = all(re.fullmatch(r"[\w,:+.-]{1,190}", value, re.ASCII) for value in values)
    if not (re.fullmatch(r"\w{1,40}", name, re.ASCII) and values and words_fit):
        raise BadInput(f"--sweep takes NAME=A,B,C, as in speed_percent=50,100, not {text[:60]!r}")
    if len(values) > MOST_VALUES:
        raise BadInput(f"--sweep takes {MOST_VALUES} values at most, not {len(values)}")
    return Sweep(name, values)


def run_sweep(plan: Plan, sweep: Sweep, options: Options, folder: Path) -> dict[str, list[Result]]:
    """The results for each value, on the same seeds. Those already in `folder` are not rerun."""
    plan = dataclasses.replace(plan, image=plan.built_image(), timeout_s=options.seconds)
    seeds = options.seeds(USUAL_RUNS)
    _try_values(plan, sweep, seeds[0])
    folder.mkdir(parents=True, exist_ok=True)
    saved = _open_journal(folder / JOURNAL, _heading(plan, sweep))
    wanted = [(value, seed) for value in sweep.values for seed in seeds]
    finished = sum(run in saved for run in wanted)
    with (folder / JOURNAL).open("a", encoding="utf-8") as journal:
        for value in sweep.values:
            varied = dataclasses.replace(plan, settings=(*plan.settings, f"{sweep.name}={value}"))
            missing = [seed for seed in seeds if (value, seed) not in saved]
            for run in simulate_many(varied, missing, options.jobs):
                saved[value, run.result["seed"]] = run.result
                print(json.dumps({"value": value, "result": run.result}), file=journal, flush=True)
                finished += 1
                options.progress(finished, len(wanted))
    return {value: [saved[value, seed] for seed in seeds] for value in sweep.values}


def _try_values(plan: Plan, sweep: Sweep, seed: int) -> None:
    """So that a bad last value is refused now, and not in an hour."""
    held_in = plan.built_image().own.held_in.get(plan.mission, {})
    with open_session(plan.world, seed, image=plan.image) as session:
        session.wait_for("ready", READY_S)
        for setting in (*plan.settings, *(f"{sweep.name}={value}" for value in sweep.values)):
            name, _, value = setting.partition("=")
            answer = session.ask(f"set {held_in.get(name.lower(), name)}={value}")
            if word(answer) == "error":
                said = pairs(answer)
                remedy = said.get("remedy") if said["name"] == "bad_value" else "check --mission"
                raise BadInput(f"on {plan.board}, {said.get('why')}; {remedy}")


def _heading(plan: Plan, sweep: Sweep) -> dict[str, object]:
    """All that must stay the same for runs to belong together."""
    world = plan.world
    if isinstance(world, Room):
        world = f"{world.name} {zlib.crc32(world.floor.wkb):08x}"
    return {
        "version": VERSION,
        "mission": plan.mission,
        "setting": sweep.name,
        "world": world,
        "build": plan.built_image().build,
        "other settings": list(plan.settings),
        "time limit": plan.timeout_s,
        **({"house": list(plan.house)} if plan.house else {}),
        **({"contact": str(plan.contact)} if plan.contact else {}),
    }


def _open_journal(path: Path, heading: dict[str, object]) -> dict[tuple[str, int], Result]:
    raw = path.read_bytes() if path.exists() else b""
    with naming(path):
        first, *rows = list(_objects(decode(raw))) or [{}]
    if raw.strip() and first != heading:
        differing = ", ".join(key for key in heading | first if first.get(key) != heading.get(key))
        raise BadInput(f"{path} holds a sweep with another {differing}; choose another --out")
    rows = [row for row in rows if {"seed", "end", "seconds"} <= set(row.get("result") or ())]
    # Written afresh, so that a line that was cut short cannot spoil the next.
    save_text(path, "".join(json.dumps(row) + "\n" for row in (heading, *rows)))
    return {(str(row.get("value")), row["result"]["seed"]): row["result"] for row in rows}


def _objects(text: str) -> Iterator[Result]:
    for line in text.splitlines():
        try:
            json.loads(line)
        except ValueError:  # cut short, so its run is made again
            continue
        row = parse_json(line)
        if isinstance(row, dict) and isinstance(row.get("result", {}), dict):
            yield row
