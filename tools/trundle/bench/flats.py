"""Whole flats, on the robots with a large map: cleaning one, and being carried off in one."""

import dataclasses
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.finishing import Finishing
from trundle.bench.options import Options
from trundle.link.message import Message
from trundle.sim.batch import cores
from trundle.sim.faults import Fault
from trundle.sim.house.names import ALL
from trundle.sim.run import Plan, drive
from trundle.sim.scores.errors import to_room
from trundle.sim.stages.cover import finishes_well
from trundle.sim.transcript import Transcript, word

BOARDS = "roomba", "kit"
_CARRIED_AT_S = 40, 60, 80, 100  # by turns
_WRONG_MM = 300.0


class Carried(NamedTuple):
    found_s: float  # after it was put down; infinite if never
    wrong: bool
    well: bool


def flats(options: Options) -> Iterator[Report]:
    seeds = options.seeds(3)
    for board in BOARDS:
        plans = [Plan(world=room, board=board, house=(ALL,)) for room in options.homes]
        results = [run.result for plan in plans for run in options.simulate(plan, seeds)]
        figures = [
            *Finishing(0.90, 0.95).figures(results),
            Figure(
                "median pose error", percentile(r["pose_error"] for r in results), "mm", most=0.05
            ),
            Figure("runs that filled the map", sum(r["map_full"] for r in results), most=0),
        ]
        names = ", ".join(room.name for room in options.homes)
        method = f"cover by {board} with --house in {names}, {options.describe(seeds)} in each"
        yield Report("flats", method, figures)


def carried(options: Options) -> Iterator[Report]:
    seeds, rooms = options.seeds(20), options.homes or ("furnished",)
    plans = [
        Plan(
            world=rooms[run // len(BOARDS) % len(rooms)],
            board=BOARDS[run % len(BOARDS)],
            house=(ALL,),
            faults=(Fault("carry_off", _CARRIED_AT_S[seed // 2 % len(_CARRIED_AT_S)]),),
            timeout_s=options.seconds,
        )
        for run, seed in enumerate(seeds)
    ]
    images = {board: Plan(board=board).built_image() for board in BOARDS}
    plans = [dataclasses.replace(plan, image=images[plan.board]) for plan in plans]
    trials: list[Carried] = []
    with ProcessPoolExecutor(min(options.jobs or cores(), len(seeds))) as pool:
        for trial in pool.map(carry, plans, seeds):
            trials.append(trial)
            options.progress(len(trials), len(seeds))
    found = [trial.found_s for trial in trials]
    median_s = percentile(min(seconds, 1e3) for seconds in found)
    figures = [
        Figure("found again", sum(map(math.isfinite, found)) / len(trials), "%"),
        Figure("median time from being put down to being found", median_s, "s", most=6),
        Figure("placed wrongly, by 0.3 m", sum(trial.wrong for trial in trials), most=0),
        Figure("runs that finish well", sum(t.well for t in trials) / len(trials), "%", least=0.95),
    ]
    names = ", ".join(getattr(room, "name", str(room)) for room in rooms)
    method = (
        f"cover by {' and '.join(BOARDS)} in turn, with --house in {names}, "
        f"{options.describe(seeds)}; carried 2 m or more, {_CARRIED_AT_S[0]} to "
        f"{_CARRIED_AT_S[-1]} s into the run"
    )
    yield Report("carried", method, figures)


def carry(plan: Plan, seed: int) -> Carried:
    with plan.open(seed) as session:
        record = drive(session, plan)
    body = record.world.body
    scores = plan.stage.score(record, Transcript(record.lines)).keys
    well = finishes_well({**scores, "end": word(record.ending or "timeout")})
    for line in record.lines:
        if word(line.text) == "placed" and body.put_down_us is not None:
            told = to_room(Message(line.text).numbers("x_mm", "y_mm") or [0, 0], record.origin)[0]
            wrong = math.dist(told, body.pose_at(line.t_us)[:2]) > _WRONG_MM
            return Carried((line.t_us - body.put_down_us) / 1e6, wrong, well)
    return Carried(math.inf, False, well)
