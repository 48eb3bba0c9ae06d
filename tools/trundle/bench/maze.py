"""The suites of the mission maze."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from trundle.bench import profile
from trundle.bench.figure import Column, Figure, Report, Table, percentile
from trundle.bench.options import Options
from trundle.errors import BadInput
from trundle.sim.run import Plan, Result
from trundle.sim.session import open_session
from trundle.sim.stages.maze import LIMIT_S, STAGE
from trundle.sim.transcript import Transcript, word
from trundle.sim.worlds.maze.micromouse import read_maze
from trundle.sim.worlds.room import Room

_STILL_S = 30
_QUIET = "snapshot_s=0"  # nobody is watching the map


def mazes(view_deg: int, options: Options) -> Iterator[Report]:
    seeds = options.seeds(200 if view_deg == 180 else 50)
    plan = Plan(mission="maze", settings=(_QUIET, f"lidar_view_deg={view_deg}"), timeout_s=LIMIT_S)
    results = [run.result for run in options.simulate(plan, seeds)]
    figures = [
        *_judged(results, 0.99),
        Figure("median doors asked at", percentile(r["doors_asked"] for r in results)),
    ]
    method = f"generated mazes, with a view of ±{view_deg}°, {options.describe(seeds)}"
    yield Report("maze" if view_deg == 180 else "maze_view", method, figures)


def corridors(options: Options) -> Iterator[Report]:
    seeds = options.seeds(100)
    results = [
        run.result for run in options.simulate(Plan("maze", "corridor", settings=(_QUIET,)), seeds)
    ]
    yield Report(
        "corridor", f"the corridor challenge, {options.describe(seeds)}", _judged(results, 1)
    )


def chip(options: Options) -> Iterator[Report]:
    """With the default settings, so the map is sent as well."""
    plan = Plan("maze", chip=options.chip, timeout_s=options.seconds)
    seeds, image, results, profiles = options.seeds(1), plan.built_image(), [], []
    for seed in seeds:
        with open_session(plan.world, seed, image=image, chip=plan.chip) as session:
            record, measured = profile.profiled(session, plan)
        ending = {
            "end": word(record.ending or "timeout"),
            "seconds": (record.end_us - record.start_us) / 1e6,
            "contacts": len(record.world.body.contacts),
        }
        results.append(ending | STAGE.score(record, Transcript(record.lines)).keys | record.extras)
        profiles.append(measured)
        options.progress(len(results), len(seeds))
    figures = [*_judged(results, 1), *profile.budget(results)]
    method = f"generated mazes, {options.describe(seeds)}, on the emulated RP2040"
    yield Report("maze_chip", method, figures, profile.tables(profiles, options.functions))


def read_folder(folder: Path) -> tuple[Room, ...]:
    mazes = tuple(map(read_maze, sorted(folder.glob("*.txt"))))
    if not mazes:
        raise BadInput(f"{folder} holds no .txt file; give a folder of micromouse mazes")
    return mazes


def contests(options: Options) -> Iterator[Report]:
    seeds, results = options.seeds(1), []
    for room in options.mazes:
        runs = options.simulate(Plan("maze", room, settings=(_QUIET,)), seeds)
        results += [run.result | {"name": room.name} for run in runs]
    columns = (
        Column("reached", "reached"),
        Column("seconds", "time", "s"),
        Column("distance", "driven", "m"),
        Column("shortest", "shortest", "m"),
        Column("follower", "follower", "m"),
    )
    rows = [
        {"name": r["name"], "reached": int(_succeeded(r))} | {c.key: r[c.key] for c in columns[1:]}
        for r in results
    ]
    method = f"{len(options.mazes)} micromouse mazes, {options.describe(seeds)}"
    yield Report("contest", method, _judged(results, 1), [Table("mazes", "Maze", columns, rows)])


def _succeeded(result: Result) -> bool:
    return bool(result["escaped"] and result["end"] == "done")


def _judged(results: Sequence[Result], least_share: float) -> list[Figure]:
    good = [r for r in results if _succeeded(r)]
    detours = (r["distance"] / r["shortest"] for r in good if r["shortest"])
    return [
        Figure("runs", len(results)),
        Figure("runs that got there and said done", len(good) / len(results), "%", least_share),
        Figure("runs with a contact", sum(r["contacts"] > 0 for r in results), most=0),
        Figure("least gap", min(r["least_gap"] for r in results), "mm"),
        Figure("longest standstill", max(r["longest_still"] for r in results), "s", most=_STILL_S),
        Figure("median time", percentile(r["seconds"] for r in results), "s"),
        Figure("longest time", max(r["seconds"] for r in results), "s"),
        Figure("median distance over the shortest", percentile(detours), "times"),
    ]
