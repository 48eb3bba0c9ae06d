"""Tells what kind of log a file or a folder is, by what it holds."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from trundle.errors import BadInput
from trundle.logbook.log import is_mcap
from trundle.rosbag import is_bag
from trundle.slam.formats import bag, breezy, carmen, lego, mrclam, own
from trundle.slam.lines import read_head, split_lines
from trundle.slam.recording import Choices, Log

Reader = Callable[[Path, Choices], Log]

_KINDS = (
    "give a Trundle log.mcap, a ROS bag, an MRCLAM or Lego folder, or a BreezySLAM or CARMEN log"
)
_MOST_TRIED = 30  # of a folder's contents
_LINES_TRIED = 200


def read_any(path: Path, choices: Choices) -> Log:
    reader = _reader_of(path)
    if (choices.scan_topic or choices.odom_topic) and reader is not bag.read:
        raise BadInput(f"{path} is not a ROS bag; leave --scan-topic and --odom-topic out")
    if choices.robot is not None and reader not in (mrclam.read, lego.read):
        raise BadInput(f"{path} is the log of a single robot; leave --robot out")
    if choices.track_m and reader not in (lego.read, breezy.read):
        raise BadInput(f"{path} holds no wheel ticks; leave --track-mm out")
    return reader(path, choices)


def _reader_of(path: Path) -> Reader:
    if is_bag(path):
        return bag.read
    return _of_folder(path) if path.is_dir() else _of_file(path)


def _is_log(path: Path) -> bool:
    try:
        return bool(is_bag(path) or (_of_its_own(path) if path.is_dir() else _of_file(path)))
    except (BadInput, OSError):
        return False


def _of_its_own(folder: Path) -> Reader | None:
    if mrclam.is_folder_of(folder):
        return mrclam.read
    if lego.robots(folder):
        return lego.read
    return own.read if any(folder.glob("log.mcap")) or any(folder.glob("*/log.mcap")) else None


def _of_folder(folder: Path) -> Reader:
    if reader := _of_its_own(folder):
        return reader
    inside = [path.name for path in sorted(folder.iterdir())[:_MOST_TRIED] if _is_log(path)]
    hint = f"name one of {', '.join(inside[:6])}" if inside else _KINDS
    raise BadInput(f"{folder} is not the folder of one log; {hint}")


def _of_file(path: Path) -> Reader:
    if mrclam.FILE_NAME.fullmatch(path.name):
        return mrclam.read
    if is_mcap(path):
        return own.read
    head = read_head(path)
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
