"""The `trundle` command. Exit status: 0 done, 1 failed, 2 bad usage or a bad file."""

import importlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from trundle.errors import TrundleError
from trundle.saving import explain

# Each is the click command `command` in trundle/commands/NAME.py, imported only when it is run.
COMMANDS = {
    "bench": "Measure the headline figures, and profile the firmware on the chip.",
    "board": "Check a robot's description, draw it, and list its wiring and missions.",
    "build": "Write the files that go on the robot into a folder.",
    "calibrate": "Measure a robot's own errors, and save them in its settings.",
    "check": "Test every part of a robot, and say how to mend what is wrong.",
    "filters": "Compare the robot's filters on a ranger's raw samples.",
    "flash": "Copy the firmware to a robot over USB, and restart it.",
    "home": "Have a robot remember its home or forget it, or finish a job after a recharge.",
    "map": "Send a robot a map for the mission goto, or fetch its own as a ROS map.",
    "new": "Write a mission, a robot or a room to start from, or the examples.",
    "parts": "List the drivers, filters and controllers that install singly.",
    "plan": "Solve Moving AI benchmarks with the robot's own planner.",
    "plot": "Draw the signals that a run recorded, or any table.",
    "replay": "Scrub through a run's log, and check that the logic repeats it exactly.",
    "run": "Open the live map of a robot, to start, stop and drive it.",
    "scan": "Find segments, corners and posts in a lidar capture, and draw them.",
    "settings": "Export a robot's settings to a file, or import them.",
    "sim": "Run the firmware in a simulated room, and score it.",
    "slam": "Run the robot's SLAM on a recorded log, and write its path and map.",
    "tune": "Give a PID a step, and compare gains by their response.",
    "zones": "List, add, move and remove a robot's keep-out zones, and its area to clean.",
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            ctx.fail(f"no command {cmd_name!r}; choose from {', '.join(sorted(COMMANDS))}")
        command: click.Command = importlib.import_module(f"trundle.commands.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(sorted(COMMANDS.items()))


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="trundle")
def trundle() -> None:
    """Build, simulate and flash the firmware of a room-covering robot."""


def main(args: Sequence[str] | None = None) -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # runs are parallel already
    try:
        sys.exit(trundle.main(args, prog_name="trundle", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(2)
    except click.UsageError as error:
        _fail(error.format_message() + _valid_options(error), 2)
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except TrundleError as error:
        if error.was_told:
            sys.exit(error.exit_status)
        _fail(str(error), error.exit_status, error.keeps_lines)
    except click.Abort:
        _fail("interrupted", 130)
    except OSError as error:
        _fail(explain(error), 1)


def _valid_options(error: click.UsageError) -> str:
    if not isinstance(error, click.NoSuchOption) or error.ctx is None:
        return ""
    options = [p.opts[0] for p in error.ctx.command.params if isinstance(p, click.Option)]
    return f" Choose from {', '.join(options)}."


def _fail(message: str, status: int, keep_lines: bool = False) -> NoReturn:
    click.echo("trundle: " + (message if keep_lines else " ".join(message.split())), err=True)
    sys.exit(status)
