"""The suite that takes miswired, uncalibrated robots through check, calibrate and a run."""

import contextlib
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.calibrate.driven import STEPS, calibrate_driven
from trundle.check.driven import check_driven
from trundle.check.finding import any_fault
from trundle.check.roomba import check_roomba
from trundle.check.user import User
from trundle.description import Description
from trundle.errors import TrundleError
from trundle.link import Link
from trundle.link.connect import greet
from trundle.link.simulated import SimulatedWire
from trundle.sim.batch import cores
from trundle.sim.chance import stream
from trundle.sim.miswiring import miswire, miswirings
from trundle.sim.run import Plan, drive
from trundle.sim.session import open_session
from trundle.sim.stages import stage_for
from trundle.sim.stock import description_of
from trundle.sim.transcript import Transcript
from trundle.sim.uncalibrated import uncalibrated
from trundle.sim.unit import draw_unit
from trundle.sim.wiring import wiring_of

BOARDS = ("kit", "xrp", "roomba")
# The ends of the names of what the settings can mend. A robot gets one of each kind that it has.
_KINDS = (
    ("left_reversed", "right_reversed", "fl_reversed", "fr_reversed", "rl_reversed", "rr_reversed"),
    ("right_swapped", "fr_swapped", "rl_swapped", "rr_swapped"),
    ("encoder_reversed", "encoders_swapped"),
    ("lidar_upside_down", "lidar_askew", "lidar_backwards"),
)
_CLEAN_SHARE = 0.9  # of the ceiling


class Outcome(NamedTuple):
    mended: bool
    calibrated: bool
    seconds: float  # of both
    touched: bool
    done: bool
    share: float  # of the ceiling


def first_run(options: Options) -> Iterator[Report]:
    seeds, figures = options.seeds(5), list[Figure]()
    jobs = min(options.jobs or cores(), len(seeds))
    for board in BOARDS:
        plan = Plan(image=Plan(board=board).built_image(), timeout_s=options.seconds)
        with ProcessPoolExecutor(jobs) if jobs > 1 else contextlib.nullcontext() as pool:
            runs = list((pool.map if pool else map)(partial(from_the_box, plan), seeds))
        options.progress(BOARDS.index(board) + 1, len(BOARDS))
        unclean = sum(not run.done or run.share < _CLEAN_SHARE for run in runs)
        figures += [
            Figure(f"{board}: checks left with a fault", sum(not r.mended for r in runs), most=0),
            Figure(
                f"{board}: calibrations unfinished", sum(not r.calibrated for r in runs), most=0
            ),
            Figure(f"{board}: longest check and calibration", max(r.seconds for r in runs), "s"),
            Figure(f"{board}: robots that ever touched", sum(r.touched for r in runs)),
            Figure(f"{board}: rooms left unclean", unclean, most=0),
            Figure(f"{board}: median share of the ceiling", percentile(r.share for r in runs), "%"),
        ]
    method = (
        "uncalibrated, with a motor reversed, two swapped, an encoder and the lidar wrong; then "
        f"check --mend, calibrate and cover in course; clean is done at {_CLEAN_SHARE:.0%} of the "
        f"ceiling; {options.describe(seeds)}"
    )
    yield Report("first_run", method, figures)


def draw_miswirings(robot: Description, seed: int) -> str:
    rng = stream(seed, "miswirings")
    kinds = ([name for name in miswirings(robot) if name.endswith(ends)] for ends in _KINDS)
    return "+".join(str(rng.choice(names)) for names in kinds if names)


def from_the_box(plan: Plan, seed: int) -> Outcome:
    robot = description_of(plan.built_image())
    fresh = uncalibrated(draw_unit(seed, 1, robot), seed, robot)
    wiring, unit = miswire(draw_miswirings(robot, seed), wiring_of(robot), fresh, robot)
    check = check_roomba if "create" in robot.parts else check_driven
    mended = calibrated = False
    with tempfile.TemporaryDirectory(prefix="trundle-") as flash:
        switch_on = partial(
            open_session,
            plan.world,
            seed,
            image=plan.image,
            unit=unit,
            wiring=wiring,
            flash=Path(flash),
        )
        workshop = switch_on()
        with Link(SimulatedWire(workshop)) as link, contextlib.suppress(TrundleError):
            greet(link)
            user = User(link, lambda _: None, yes=True)
            mended = not any_fault(list(check(link, user, True)))
            calibrated = not [fit for _, fit in calibrate_driven(link, user, STEPS) if fit.problem]
        with switch_on() as session:
            record = drive(session, plan)
    keys = stage_for(plan.mission).score(record, Transcript(record.lines)).keys
    return Outcome(
        mended,
        calibrated,
        workshop.seconds,
        bool(workshop.world.body.contacts or record.world.body.contacts),
        (record.ending or "").startswith("done"),
        float(keys["coverage"] or 0) / float(keys["ceiling"] or 1),
    )
