"""trundle bench"""

import dataclasses
import json
import shlex
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import click
from click.core import ParameterSource

from trundle.bench import (
    bought,
    calibration,
    chip,
    explore,
    failsafes,
    first_run,
    flats,
    goto,
    heap,
    hill,
    long_files,
    maze,
    remembered,
    robots,
    roomba,
    rooms,
    rp2350,
    slam,
)
from trundle.bench.figure import Report
from trundle.bench.options import HELD_OUT_SEED, Options
from trundle.bench.page import check_page, write_section
from trundle.bench.sweep import USUAL_RUNS, Sweep, parse_sweep, run_sweep
from trundle.bench.sweep_report import SweepReport
from trundle.errors import BadInput
from trundle.logbook.start import start_command
from trundle.notes import show_progress, warn
from trundle.own.choice import choose_mission
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.contact import CONTACTS, Contact
from trundle.sim.house.names import in_short
from trundle.sim.house.option import HouseCommand, house_options
from trundle.sim.interpreter import warn_of_fallback
from trundle.sim.run import Plan
from trundle.sim.worlds.room import Room
from trundle.sim.worlds.rooms import choose_world

SUITES: dict[str, Callable[[Options], Iterator[Report]]] = {
    "course": rooms.course,
    "worn": rooms.worn,
    **{world: partial(rooms.shaped, world) for world in ("ell", "skew", "furnished")},
    "robots": robots.robots,
    "bounce": rooms.bounce,
    **{suite: partial(rooms.lived_in, suite) for suite in rooms.LIVED_IN},
    "homes": rooms.homes,
    "flats": flats.flats,
    "carried": flats.carried,
    **bought.SUITES,
    "awkward": rooms.awkward,
    "failsafes": failsafes.failsafes,
    "calibration": calibration.calibration,
    "first_run": first_run.first_run,
    "explore": explore.explore,
    "explore_chip": explore.explore_chip,
    "slam": slam.slam,
    "goto": goto.arenas,
    "goto_house": goto.house,
    "goto_upsets": goto.upsets,
    "goto_homes": goto.homes,
    "goto_chip": goto.chip,
    "maze": partial(maze.mazes, 180),
    "maze_view": partial(maze.mazes, 114),
    "maze_chip": maze.chip,
    "corridor": maze.corridors,
    "contest": maze.contests,
    "hill": hill.hill,
    "hill_faults": hill.hill_faults,
    "stair": roomba.stair,
    "dock": roomba.dock,
    "remembered": remembered.remembered,
    "speed": rooms.speed,
    "chip": chip.chip,
    "chip_compass": chip.chip_compass,
    **{f"{board}_chip": partial(rp2350.rp2350, board) for board in rp2350.BOARDS},
    "heap": heap.heap,
    "heap_rp2350": heap.heap_rp2350,
    "long_files": long_files.long_files,
}
_ON_CHIP = ("goto_chip", "chip", "heap")
_NEED_CHIP = (
    *_ON_CHIP,
    "chip_compass",
    "explore_chip",
    "maze_chip",
    *(f"{b}_chip" for b in rp2350.BOARDS),
)
_OF_HOMES = {"goto_homes", "explore", "remembered", "flats", "carried"}
_PLOTTED = ("course", "bounce")
_NOT_OF_THE_METHOD = ("jobs", "page", "check", "as_json", "out", "plot")
_LOG = click.Path(exists=True, path_type=Path)
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_OUT = click.Path(file_okay=False, path_type=Path)


@click.command("bench", cls=HouseCommand, epilog=f"Suites: {', '.join(SUITES)}, or all.")
@click.argument("suites", nargs=-1, metavar="[SUITE]...")
@click.option("--runs", type=click.IntRange(1, 10**5), metavar="N", help="Default: by suite.")
@click.option(
    "--robots",
    "robot_count",
    type=click.IntRange(1, 1000),
    metavar="N",
    help="To draw. Default: 10.",
)
@click.option("--seed", type=click.IntRange(0), metavar="N", help=f"Default: {HELD_OUT_SEED}.")
@click.option("--seconds", type=float, metavar="N", help="Cut each run short.")
@click.option("--jobs", type=click.IntRange(1, 256), metavar="N", help="Default: every core.")
@click.option("--chip", "uf2", type=_FILE, metavar="UF2", help="Profile on an emulated RP2040.")
@click.option("--world", metavar="NAME|FILE", help="For the chip's runs, or a sweep's.")
@click.option("--functions", default=25, type=click.IntRange(1), metavar="N", help="To profile.")
@click.option("--home", "homes", type=_FILE, multiple=True, metavar="FILE", help="A floor plan.")
@click.option("--mazes", type=_FOLDER, metavar="DIR", help="Micromouse files, for contest.")
@click.option("--log", "logs", type=_LOG, multiple=True, metavar="LOG", help="For the suite slam.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw coverage against time.")
@click.option("--sweep", metavar="NAME=A,B,C", help="Run a mission over a setting's values.")
@click.option("--mission", metavar="NAME", help="To sweep. Default: cover.")
@click.option("--board", metavar="NAME|FILE", help="Of a sweep, or of the bought_ suites.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Held in a sweep.")
@house_options
@click.option("--score", metavar="KEY", help="What a sweep compares. Default: seconds.")
@click.option(
    "--out",
    type=_OUT,
    metavar="DIR",
    help="For drawn robots, or a sweep (default: sweeps/MISSION-NAME).",
)
@click.option("--write", "page", type=Path, metavar="FILE.md", help="Put the tables in this page.")
@click.option("--check", is_flag=True, help="Exit with status 1 if a target is missed.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each figure.")
def command(
    suites: tuple[str, ...],
    runs: int | None,
    robot_count: int | None,
    seed: int | None,
    seconds: float | None,
    jobs: int | None,
    uf2: Path | None,
    world: str | None,
    functions: int,
    homes: tuple[Path, ...],
    mazes: Path | None,
    logs: tuple[Path, ...],
    plot: Path | None,
    sweep: str | None,
    mission: str | None,
    board: str | None,
    settings: tuple[str, ...],
    house: tuple[str, ...],
    contact: Contact | None,
    score: str | None,
    out: Path | None,
    page: Path | None,
    check: bool,
    as_json: bool,
) -> int:
    """Measure the headline figures, and print each with its method and target.

    With no SUITE, every one that needs no other option is run: over a thousand runs. With --chip
    and no SUITE, chip and heap are. A --sweep runs no suite, and resumes where it was stopped.
    """
    if page:
        if sweep is not None:
            raise BadInput("--write is for suites; a sweep saves its tables in --out")
        check_page(page)
    if sweep is not None:
        if uf2 or homes or logs or mazes or robot_count or check or len(suites) > (mission is None):
            raise BadInput("--sweep takes one mission, and none of the options of suites")
        _check([], seconds, None, plot)
        mission, own = choose_mission(mission or (*suites, "cover")[0])
        start_command(mission, settings, own is not None)
        room = choose_world(world, warn=warn) if world else ""
        plan = Plan(
            mission, room, board or "", settings=settings, house=house, contact=contact, own=own
        )
        first = HELD_OUT_SEED if seed is None else seed
        options = Options(
            first, runs, seconds, jobs, progress=partial(_progress, "sweep"), contact=contact
        )
        _sweep(plan, parse_sweep(sweep), options, score or "seconds", out, plot, as_json)
        return 0
    takes_board = bool(suites) and all(name.lower() in bought.SUITES for name in suites)
    if mission or settings or score or (board and not takes_board):
        raise BadInput("--mission, --board, --set and --score go with --sweep NAME=A,B,C")
    if house:
        raise BadInput("--house goes with --sweep; each suite has its own, as in `bench house low`")
    names = _choose(suites, uf2 is not None, bool(homes), plot is not None, bool(logs))
    if (out or robot_count) and "robots" not in names:
        raise BadInput("--robots goes with the suite robots, and --out with that or with --sweep")
    contests = maze.read_folder(mazes) if mazes else ()
    if "contest" in map(str.lower, suites) and not contests:
        raise BadInput("the suite contest needs --mazes DIR, a folder of micromouse .txt files")
    names = [name for name in names if name != "contest"] + ["contest"] * bool(contests)
    _check(names, seconds, world, plot)
    if uf2:
        read_uf2(uf2)  # refused now, not after the other suites
    warn_of_fallback()
    plans = [choose_world(str(home), warn=warn) for home in homes]
    options = Options(
        seed=HELD_OUT_SEED if seed is None else seed,
        runs=runs,
        seconds=seconds,
        jobs=jobs,
        chip=uf2,
        world=choose_world(world or "course", warn=warn),
        homes=tuple(plan for plan in plans if isinstance(plan, Room)),
        mazes=contests,
        logs=logs,
        functions=functions,
        robots=robot_count,
        out=out,
        board=board,
        contact=contact,
    )
    reports: list[Report] = []
    for name in names:
        earlier = len(reports)
        for report in SUITES[name](dataclasses.replace(options, progress=partial(_progress, name))):
            reports.append(report)
            lines = map(json.dumps, report.records()) if as_json else (*report.lines(), "")
            click.echo("\n".join(lines))
        if page:
            key = f"{name} {Path(world).stem}" if world else name
            write_section(page, key, _as_typed(name), reports[earlier:])
    if plot:
        from trundle.bench.plot import save_plot

        save_plot(reports, plot)
    verdicts = [f.met for report in reports for f in report.figures if f.met is not None]
    if verdicts:
        click.echo(f"{sum(verdicts)} of {len(verdicts)} targets met", err=as_json)
    return int(check and not all(verdicts))


def _as_typed(suite: str) -> str:
    """The command that repeats a suite's figures. Files go by their names alone."""
    context, words = click.get_current_context(), ["trundle", "bench", suite]
    for option in context.command.params:
        given = context.params.get(option.name or "")
        if not isinstance(option, click.Option) or option.name in _NOT_OF_THE_METHOD:
            continue
        if context.get_parameter_source(option.name or "") == ParameterSource.COMMANDLINE:
            for value in given if type(given) is tuple else [given]:
                if isinstance(value, Contact):
                    value = next(name for name in CONTACTS if CONTACTS[name] == value)
                text = f"{value:g}" if isinstance(value, float) else Path(str(value)).name
                words += [option.opts[0], text][: 2 - option.is_flag]
    return shlex.join(words)


def _sweep(
    plan: Plan,
    sweep: Sweep,
    options: Options,
    score: str,
    out: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    folder = out or Path("sweeps", f"{plan.mission}-{sweep.name}")
    results = run_sweep(plan, sweep, options, folder)
    world = plan.world if isinstance(plan.world, str) else plan.world.name
    if plan.house:
        world += f" with --house={in_short(plan.house)}"
    seeds = options.describe(options.seeds(USUAL_RUNS))
    method = ", ".join((f"{plan.mission} in {world}", *plan.settings, seeds))
    report = SweepReport(sweep.name, score, method, results, plan.stage.succeeded)
    click.echo("\n".join(map(json.dumps, report.records()) if as_json else report.lines()))
    report.save(folder, plot)
    click.echo(f"The tables{'' if plot else ' and the plot'} are in {folder}", err=as_json)


def _choose(
    asked: tuple[str, ...], has_chip: bool, has_homes: bool, plotting: bool, has_logs: bool
) -> list[str]:
    lacking = {} if has_chip else dict.fromkeys(_NEED_CHIP, "--chip FILE.uf2")
    if not has_logs:
        lacking["slam"] = "--log LOG, a recorded log that has its truth"
    if not has_homes:
        lacking |= dict.fromkeys(("homes", "goto_homes", "flats"), "--home FILE, a floor plan")
    names = [name.lower() for name in asked]
    for name in names:
        if name not in (*SUITES, "all"):
            raise BadInput(f"no suite {name!r}; choose from {', '.join(SUITES)}, or all")
        if name in lacking:
            raise BadInput(f"the suite {name} needs {lacking[name]}")
    if "all" in names or not (names or has_chip):
        names = [name for name in SUITES if name not in lacking]
    if has_chip and not set(names) & set(_NEED_CHIP):
        names += _ON_CHIP
    return list(
        dict.fromkeys(
            [
                *names,
                *["homes"] * (has_homes and not _OF_HOMES & set(names)),
                *["slam"] * has_logs,
                *_PLOTTED * plotting,
            ]
        )
    )


def _check(names: list[str], seconds: float | None, world: str | None, plot: Path | None) -> None:
    if seconds is not None and not 0 < seconds <= 86_400:
        raise BadInput("--seconds takes simulated seconds: more than 0, and 86400 at most")
    if world and not {"chip", "explore_chip"} & set(names):
        raise BadInput("--world is for the suites chip and explore_chip; the rest have their own")
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise BadInput(f"--plot takes a .png, .svg or .pdf file, not {plot}")
    if plot and (plot.is_dir() or not plot.parent.is_dir()):
        raise BadInput(f"cannot write {plot}; name a file in a folder that exists")


def _progress(suite: str, finished: int, total: int) -> None:
    show_progress(f"{suite}: {finished} of {total} runs" if finished < total else "")
