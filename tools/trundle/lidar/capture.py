"""Reads a capture of an RPLIDAR: its serial bytes, those bytes in hex, or decoded samples."""

import itertools
import math
import re
from pathlib import Path

from trundle.errors import BadInput
from trundle.lidar.ld_capture import is_ld_stream, ld_turns
from trundle.onboard import robot_module
from trundle.text import decode

MOST_BYTES = 20_000_000
_SCAN_REPLY = b"\xa5\x5a\x05\x00\x00\x40\x81"
_HEX = re.compile(r"(?:0x[0-9a-f]{1,2}|[0-9a-f]{2})", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_WHOLE_DEG = 270  # a run of samples that spans less is a scrap of a turn

Sample = tuple[int, int]  # mdeg counter-clockwise, and mm; 0 if nothing came back
Turn = list[Sample]


def read_capture(path: Path) -> list[Turn]:
    """Its whole turns; or, if it has none, what it has."""
    if path.stat().st_size > MOST_BYTES:
        raise BadInput(f"{path} is over {MOST_BYTES // 10**6} MB; cut out the part that you want")
    raw = path.read_bytes()
    text = decode(raw)
    rows = [
        (number, words)
        for number, line in enumerate(text.split("\n"), 1)
        if (words := _split(line.partition("#")[0]))
    ]
    if _CONTROL.search(text):
        runs = _from_bytes(raw)
    elif _is_hex(rows):
        runs = _from_bytes(_unhex(path, rows))
    else:
        runs = _from_numbers(path, rows)
    runs = [run for run in runs if any(mm for _, mm in run)]
    if not runs:
        raise BadInput(
            f"{path} holds no lidar samples; give the bytes of a standard scan, or rows of "
            "degrees and millimetres"
        )
    return [run for run in runs if _is_whole(run)] or runs


def _split(line: str) -> list[str]:
    if ";" in line or "\t" in line and "," in line and "." not in line:
        line = line.replace(",", ".")  # a spreadsheet with a decimal comma
    return [word for word in re.split(r'[\s,;"]+', line) if word]


def _is_hex(rows: list[tuple[int, list[str]]]) -> bool:
    words = [word for _, words in rows[:200] for word in words]
    hexes = [word for word in words if _HEX.fullmatch(word)]
    return len(hexes) > 0.9 * len(words) and not all(map(str.isdigit, hexes))


def _unhex(path: Path, rows: list[tuple[int, list[str]]]) -> bytes:
    data = bytearray()
    for number, words in rows:
        for word in words:
            if _HEX.fullmatch(word):
                data.append(int(word, 16))
            elif number != rows[-1][0]:  # the last may be cut short
                raise BadInput(f"{path}, line {number}: {word[:20]!r} is not a byte in hex")
    return bytes(data)


def _from_bytes(data: bytes) -> list[Turn]:
    """By the robot's own decoder."""
    if is_ld_stream(data):
        return ld_turns(data)
    nodes = robot_module("drivers.rplidar_nodes")
    runs: list[Turn] = []
    for stream in data.split(_SCAN_REPLY):
        decoder = nodes.NodeDecoder()
        runs.append([])
        for at in range(0, len(stream), nodes.MOST_BYTES):
            piece = stream[at : at + nodes.MOST_BYTES]
            decoder.inlet[: len(piece)] = piece
            words = decoder.samples[: decoder.decode(len(piece))]
            for angle, mm in zip(words[::2], words[1::2]):
                if angle & nodes.NEW_TURN:
                    runs.append([])
                runs[-1].append((angle % nodes.NEW_TURN * 125 // 8, mm))
    return runs


def _from_numbers(path: Path, rows: list[tuple[int, list[str]]]) -> list[Turn]:
    """Angles run clockwise, as the lidar gives them. Headings are not trusted: some are wrong."""
    table: list[list[float]] = []
    for number, words in rows:
        try:
            values = [float({"true": 1, "false": 0}.get(word.lower(), word)) for word in words]
        except ValueError:
            values = []
        fits = 2 <= len(values) <= 4 and all(math.isfinite(v) and abs(v) < 1e9 for v in values)
        if fits and len(values) == len((table or [values])[0]):
            table.append(values)
        elif number not in (rows[0][0], rows[-1][0]):  # a heading, or a row cut short
            raise BadInput(f"{path}, line {number}: expected a row of degrees and millimetres")
    if not table:
        return []
    columns = list(zip(*table))
    angled = [c for c, column in enumerate(columns[:-1]) if 0 <= min(column) <= max(column) <= 372]
    if not angled:
        raise BadInput(f"{path} has no column of degrees, 0 to 360, before one of millimetres")
    angle = max(angled, key=lambda c: len(set(columns[c])))
    runs: list[Turn] = [[]]
    before = columns[angle][0]
    for degrees, mm in zip(columns[angle], columns[angle + 1]):
        # Angles jitter to and fro as they pass zero.
        if degrees < before - 180 and (len(runs) == 1 or _is_whole(runs[-1])):
            runs.append([])
        runs[-1].append((round(-degrees * 1000) % 360_000, max(0, round(mm))))
        before = degrees
    return runs


def _is_whole(run: Turn) -> bool:
    steps = ((b - a + 180_000) % 360_000 - 180_000 for (a, _), (b, _) in itertools.pairwise(run))
    return sum(step % -360_000 if step > 20_000 else step for step in steps) < -_WHOLE_DEG * 1000
