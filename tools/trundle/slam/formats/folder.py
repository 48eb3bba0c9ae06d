"""Logs that are several files, each named for its robot: Robot3_Odometry.dat, robot4_scan.txt."""

import re
from pathlib import Path

from trundle.errors import BadInput


def find_file(folder: Path, pattern: str) -> Path | None:
    """In any letter case, and gzipped or not."""
    name = re.compile(pattern + r"(\.gz)?", re.IGNORECASE)
    return min((path for path in folder.iterdir() if name.fullmatch(path.name)), default=None)


def need_file(folder: Path, name: str) -> Path:
    if path := find_file(folder, re.escape(name)):
        return path
    raise BadInput(f"{folder} has no {name}; put all the files of the log in one folder")


def choose_robot(path: Path, found: set[int], asked: int | None) -> int:
    """`path` is the folder, or the file in it that the user named."""
    named = None if path.is_dir() else re.match(r"robot([0-9]+)_", path.name, re.IGNORECASE)
    if named and asked not in (None, int(named[1])):
        raise BadInput(f"{path} is not of robot {asked}; give its folder, or leave --robot out")
    robot = int(named[1]) if named else asked
    if robot is None and len(found) == 1:
        return min(found)
    if robot is not None and (named or robot in found):
        return robot
    choices = " or ".join(f"--robot {number}" for number in sorted(found))
    problem = "holds several robots' logs" if robot is None else f"has no log of robot {robot}"
    raise BadInput(f"{path} {problem}; " + (f"add {choices}" if found else "give one that has"))


def robots_in(folder: Path, endings: str) -> set[int]:
    name = re.compile(rf"robot([0-9]+)_({endings})(\.gz)?", re.IGNORECASE)
    return {int(match[1]) for path in folder.iterdir() if (match := name.fullmatch(path.name))}
