"""trundle sim"""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.image.boards import board_file, description_of, load_target
from trundle.image.missions import check_mission
from trundle.live.options import page_options
from trundle.logbook.printed import echo_printed
from trundle.logbook.signals import as_setting, signals_option, tell_of_signals
from trundle.logbook.start import start_command
from trundle.notes import warn
from trundle.own.choice import board_for, choose_mission, world_for
from trundle.sim.batch import simulate_many
from trundle.sim.contact import Contact
from trundle.sim.faults import fault_names, parse_fault
from trundle.sim.house.names import ALL, BY_NAME, USUAL
from trundle.sim.house.option import HouseCommand, house_options
from trundle.sim.interpreter import warn_of_fallback
from trundle.sim.own_stage import OwnStage
from trundle.sim.run import Plan, Result
from trundle.sim.stages import stage_for, stage_names
from trundle.sim.worlds.rooms import all_worlds, choose_world

_MOST_DESCRIBED = 10  # runs; of more, only the summary is printed
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)


def _epilog() -> str:
    for mission in stage_names():
        stage_for(mission)  # which may bring worlds and faults
    return (
        f"Worlds: {', '.join(all_worlds())}.\n\n"
        f"House: {ALL} (which is {', '.join(USUAL)}), {', '.join(BY_NAME)}.\n\n"
        f"Faults: {', '.join(fault_names())}."
    )


@click.command("sim", cls=HouseCommand, epilog=_epilog())
@click.argument("mission", default="cover", metavar="[MISSION|FILE.py]")
@click.option("--board", default="", metavar="NAME|FILE", help="Default: the mission's own.")
@click.option("--world", default="", metavar="NAME|FILE", help="Default: the mission's own.")
@click.option("--scale", type=float, metavar="METRES", help="Of one pixel of a bare image.")
@click.option("--seed", default=0, type=click.IntRange(0), metavar="N", help="The first run's.")
@click.option("--runs", default=1, type=click.IntRange(1, 10**6), metavar="N", help="Default: 1.")
@click.option("--jobs", type=click.IntRange(1, 256), metavar="N", help="Default: every core.")
@click.option("--worn", is_flag=True, help="Twice the errors of a calibrated robot.")
@house_options
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="A robot's setting.")
@signals_option
@click.option("--fault", "faults", multiple=True, metavar="NAME@SECONDS", help="Inject a fault.")
@click.option("--timeout", type=float, metavar="SECONDS", help="Default: grows with the room.")
@click.option("--chip", type=_FILE, metavar="UF2", help="Run on an emulated RP2040.")
@click.option("--out", type=_FOLDER, metavar="DIR", help="Save a folder for each run there.")
@click.option("--live", is_flag=True, help="Watch and drive one run in the live page.")
@page_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each run.")
def command(
    mission: str,
    board: str,
    world: str,
    scale: float | None,
    seed: int,
    runs: int,
    jobs: int | None,
    worn: bool,
    house: tuple[str, ...],
    contact: Contact | None,
    settings: tuple[str, ...],
    faults: tuple[str, ...],
    timeout: float | None,
    chip: Path | None,
    out: Path | None,
    live: bool,
    page_port: int | None,
    no_browser: bool,
    as_json: bool,
    signals: str | None = None,
) -> int:
    """Run MISSION (default: cover) on the real firmware in a simulated room, and score it."""
    mission, own = choose_mission(mission)
    settings = (*settings, *as_setting(signals))
    start = start_command(mission, settings, own is not None)
    out = out or (Path("runs") if signals else None)
    if timeout is not None and not 0 < timeout <= 86_400:
        raise BadInput("--timeout takes simulated seconds: more than 0, and 86400 at most")
    if live and (runs > 1 or as_json or timeout):
        raise BadInput("--live shows one run until Ctrl-C; leave out --runs, --json and --timeout")
    stage = OwnStage() if own else stage_for(mission)
    board = board or (board_for(own) if own else "")
    robot = description_of(board) if board else None
    if robot and not own:
        check_mission(robot, mission)
    records = stage.records and not (
        own and load_target(board_file(board)).robot.drive.kind != "mecanum"
    )
    # The trace shifts the timing, and --out must not change a seed's run.
    if records and (out or not chip):
        settings = ("record=1", *settings)
    plan = Plan(
        mission=mission,
        world=choose_world(world or (world_for(own) if own else stage.world), scale, warn),
        board=board,
        worn=worn,
        settings=settings,
        faults=tuple(map(parse_fault, faults)),
        timeout_s=timeout,
        chip=chip,
        out=out,
        house=house,
        contact=contact,
        own=own,
    )
    if out:
        out.mkdir(parents=True, exist_ok=True)
    if not chip:
        warn_of_fallback()
    if live:
        from trundle.live.simulation import show_simulation

        show_simulation(plan, seed, start, page_port, browser=not no_browser)
        return 0
    results: list[Result] = []
    shown: set[str] = set()
    with _progress(runs) as show:
        for run in simulate_many(plan, range(seed, seed + runs), jobs, show):
            results.append(run.result)
            for message in run.prints if runs <= _MOST_DESCRIBED else ():
                echo_printed(message, err=as_json)
            trouble = run.traceback or run.result.get("breakdown") or run.result["why"]
            if own and run.remedy and trouble == run.result["why"]:
                trouble = f"{trouble}; {run.remedy}"
            if trouble and trouble not in shown and len(shown) < 10:
                shown.add(trouble)
                print(f"seed {run.result['seed']}: {trouble}", file=sys.stderr)
            if as_json:
                print(json.dumps(run.result), flush=True)
            elif runs <= _MOST_DESCRIBED:
                print(stage.describe(run.result), flush=True)
    if runs > 1:
        click.echo("\n".join(stage.summarise(results)), err=as_json)
    if out:
        click.echo(f"Pictures and logs are in {out}", err=as_json)
    if signals and run.folder:
        tell_of_signals(run.folder)
    # With a fault injected, stopping is the right thing to do.
    fine = ("done", "stopped", "fault") if faults else ("done",)
    return int(any(result["end"] not in fine for result in results))


@contextlib.contextmanager
def _progress(runs: int) -> Iterator[Callable[[int, float], None] | None]:
    """Gives a function that takes the runs finished, and the seconds into the present one."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    columns = BarColumn(), TextColumn("{task.description}"), TimeRemainingColumn()
    with Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,  # no thread of its own, since the workers are forked
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task("starting", total=runs if runs > 1 else None)

        def show(finished: int, seconds: float) -> None:
            words = [f"{finished} of {runs} runs"] * (runs > 1)
            words += [f"{seconds:.0f} s simulated"] * (seconds > 0)
            bar.update(task, completed=finished, description=", ".join(words), refresh=True)

        yield show
