"""The suite that calibrates robots fresh from the box, and holds them against calibrated ones."""

import contextlib
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.calibrate.procedure import STEPS, Calibration
from trundle.check.user import User
from trundle.check.workshop import Workshop
from trundle.errors import TrundleError
from trundle.link import Link
from trundle.link.connect import greet
from trundle.link.simulated import SimulatedWire
from trundle.sim.batch import cores
from trundle.sim.run import Plan, drive
from trundle.sim.scores.swept_floor import Sweep
from trundle.sim.session import open_session
from trundle.sim.stock import description_of
from trundle.sim.uncalibrated import uncalibrated
from trundle.sim.unit import Unit, draw_unit

_ROBOTS = ("calibrated", "fresh from the box", "after trundle calibrate")


class Score(NamedTuple):
    coverage: float
    seconds: float
    touched: bool
    done: bool


class Trial(NamedTuple):
    scores: list[Score]  # in the order of _ROBOTS
    calibration_s: float
    all_accepted: bool
    touched: bool


def calibration(options: Options) -> Iterator[Report]:
    seeds = options.seeds(20)
    plan = Plan(image=Plan().built_image(), timeout_s=options.seconds)
    jobs, trials = min(options.jobs or cores(), len(seeds)), []
    with ProcessPoolExecutor(jobs) if jobs > 1 else contextlib.nullcontext() as pool:
        for trial in (pool.map if pool else map)(partial(_trial, plan), seeds):
            trials.append(trial)
            options.progress(len(trials), len(seeds))
    figures = []
    for robot, scores in zip(_ROBOTS, zip(*(trial.scores for trial in trials))):
        figures += [
            Figure(f"{robot}: mean coverage", fmean(s.coverage for s in scores), "%"),
            Figure(f"{robot}: median coverage", percentile(s.coverage for s in scores), "%"),
            Figure(f"{robot}: median time", percentile(s.seconds for s in scores), "s"),
            Figure(f"{robot}: runs with a contact", sum(s.touched for s in scores)),
            Figure(f"{robot}: runs not done", sum(not s.done for s in scores)),
        ]
    shortfall = fmean(trial.scores[0].coverage - trial.scores[2].coverage for trial in trials)
    figures += [
        Figure("mean coverage short of a calibrated robot's", shortfall, "points", most=0.02),
        Figure("longest calibration", max(t.calibration_s for t in trials), "s", most=900),
        Figure("calibrations left unfinished", sum(not t.all_accepted for t in trials), most=0),
        Figure("calibrations with a contact", sum(t.touched for t in trials), most=0),
    ]
    method = "wheels up to 30 % off, and three times the other errors; cover in course, "
    yield Report("calibration", method + options.describe(seeds), figures)


def _trial(plan: Plan, seed: int) -> Trial:
    robot = description_of(plan.built_image())
    good = draw_unit(seed, 1, robot)
    fresh = uncalibrated(good, seed, robot)
    with tempfile.TemporaryDirectory(prefix="trundle-") as flash:
        session = open_session(seed=seed, image=plan.image, unit=fresh, flash=Path(flash))
        accepted = set()
        with Link(SimulatedWire(session)) as link, contextlib.suppress(TrundleError):
            greet(link)
            user = User(link, lambda _: None, yes=True)
            for name, fit in Calibration(Workshop(link), user).run(STEPS):
                if not fit.problem:
                    accepted.add(name)
        units = (good, None), (fresh, None), (fresh, Path(flash))
        scores = [_score(plan, seed, *unit) for unit in units]
    return Trial(scores, session.seconds, accepted == set(STEPS), bool(session.world.body.contacts))


def _score(plan: Plan, seed: int, unit: Unit, flash: Path | None) -> Score:
    with open_session(plan.world, seed, image=plan.image, unit=unit, flash=flash) as session:
        record = drive(session, plan)
    return Score(
        Sweep(record.world.room, record.path(), record.world.footprint).coverage,
        (record.end_us - record.start_us) / 1e6,
        bool(record.world.body.contacts),
        (record.ending or "").startswith("done"),
    )
