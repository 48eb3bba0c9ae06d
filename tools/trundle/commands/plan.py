"""trundle plan"""

import json
from pathlib import Path

import click

from trundle.movingai import Solver, read_map, read_scenario

TOLERANCE = 0.01
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command("plan")
@click.argument("map_file", metavar="MAP", type=_FILE)
@click.option("--scen", required=True, type=_FILE, metavar="FILE", help="The map's problems.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each problem.")
def command(map_file: Path, scen: Path, as_json: bool) -> int:
    """Solve the problems of a Moving AI benchmark with the robot's own planner."""
    free = read_map(map_file)
    problems, solver = read_scenario(scen, free), Solver(free)
    matched = 0
    for number, problem in enumerate(problems, 1):
        length = solver.length(problem.start, problem.goal)
        matches = length is not None and abs(length - problem.optimal) <= TOLERANCE
        matched += matches
        if as_json:
            print(json.dumps({**vars(problem), "length": length and round(length, 6)}))
        elif not matches:
            found = "no path" if length is None else f"{length:.3f}"
            print(f"problem {number}: {found}, where the file says {problem.optimal:.3f}")
    click.echo(
        f"{matched} of {len(problems)} lengths match the file's, to {TOLERANCE}", err=as_json
    )
    return 0
