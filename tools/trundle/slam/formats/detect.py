"""Tells what kind of log a file or a folder is, by what it holds."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from trundle.errors import BadInput
from trundle.logbook.log import is_mcap
from trundle.slam.formats import breezy, carmen, lego, mrclam, own
from trundle.slam.lines import read_text, split_lines
from trundle.slam.recording import Choices, Log

Reader = Callable[[Path, Choices], Log]

_KINDS = "give a Trundle log.mcap, an MRCLAM or Lego folder, or a BreezySLAM or CARMEN log"
_MRCLAM_FILE = re.compile(
    r"(robot[0-9]+_(odometry|measurement|groundtruth)|barcodes|landmark_groundtruth)\.dat(\.gz)?",
    re.IGNORECASE,
)
_LINES_TRIED = 200


def read_any(path: Path, choices: Choices) -> Log:
    reader = _of_folder(path) if path.is_dir() else _of_file(path)
    if choices.robot is not None and reader not in (mrclam.read, lego.read):
        raise BadInput(f"{path} is the log of a single robot; leave --robot out")
    if choices.track_m and reader not in (lego.read, breezy.read):
        raise BadInput(f"{path} holds no wheel ticks; leave --track-mm out")
    return reader(path, choices)


def _of_folder(folder: Path) -> Reader:
    if mrclam.robots(folder):
        return mrclam.read
    if lego.robots(folder):
        return lego.read
    if any(folder.glob("log.mcap")) or any(folder.glob("*/log.mcap")):
        return own.read
    inside = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
    hint = f"name one of {', '.join(inside[:6])}, or " if inside else ""
    raise BadInput(f"{folder} is not the folder of one log; {hint}{_KINDS}")


def _of_file(path: Path) -> Reader:
    if _MRCLAM_FILE.fullmatch(path.name):
        return mrclam.read
    if is_mcap(path):
        return own.read
    head = read_text(path, head_only=True)
    if head.lstrip().startswith("{"):
        return carmen.read
    # By a vote, so that a damaged first line is reported as that.
    lines = zip(range(_LINES_TRIED), split_lines(path, head))
    votes = Counter(reader for _, line in lines if (reader := _of_line(line.words)))
    if not votes:
        problem = "begins like no known kind of log" if head.strip() else "is empty"
        raise BadInput(f"{path}, line 1: the file {problem}; {_KINDS}")
    return votes.most_common(1)[0][0]


def _of_line(words: list[str]) -> Reader | None:
    if own.WORDS.intersection(words[:2]):  # a time may come first
        return own.read
    if words[0] in carmen.MESSAGES:
        return carmen.read
    if words[0] in ("M", "S", "P", "L") and len(words) > 3:
        return lego.read
    if len(words) in (breezy.FIELDS, breezy.FIELDS + 1):
        return breezy.read
    return None
