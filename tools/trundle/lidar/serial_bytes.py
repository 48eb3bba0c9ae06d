"""A lidar's serial bytes, raw or spelled in hex, through the robot's own decoders."""

import itertools
import re
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any

import numpy as np

from trundle.errors import BadInput
from trundle.lidar.turns import Samples
from trundle.onboard import robot_module

_SCAN_REPLY = b"\xa5\x5a\x05\x00\x00\x40\x81"  # of an RPLIDAR, which then begins afresh
_LD_HEADER = b"\x54\x2c"
_LD_FRAME_SAMPLES = 12
_TRIED_BYTES = 20_000  # to tell which lidar they are from
_WORD = re.compile(r'[^\s,;"]+')
_HEX = re.compile(r"0x[0-9a-f]{1,2}|[0-9a-f]{2}|(?:[0-9a-f]{2}){5,}", re.IGNORECASE)


def is_hex(head: str) -> bool:
    words = [word for _, word in _words(head.split("\n"))]
    hexes = [word for word in words if _HEX.fullmatch(word)]
    return len(hexes) > 0.9 * len(words) and not all(map(str.isdigit, hexes))


def unhex(lines: Iterable[str]) -> bytes:
    data, fault = bytearray(), None
    for number, word in _words(lines):
        if fault:  # and so it was no last word that was cut short
            raise fault
        if not _HEX.fullmatch(word):
            fault = BadInput(f"line {number}: {word[:20]!r} is not a byte in hex; mend it")
        else:
            data += bytes.fromhex(word.lower().removeprefix("0x").zfill(2))
    return bytes(data)


def _words(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        for word in _WORD.finditer(line.partition("#")[0]):
            yield number, word[0]


def decode_runs(data: bytes) -> Iterator[Samples]:
    """From each start of a turn to the next."""
    if _is_ld_stream(data):
        yield from _ld_runs(data)
        return
    nodes = robot_module("drivers.rplidar_nodes")
    for stream in filter(None, data.split(_SCAN_REPLY)):
        yield from _runs(nodes, nodes.NodeDecoder(), stream)


def _is_ld_stream(data: bytes) -> bool:
    """Whether it has sound frames of an LD06 or LD19, which other bytes all but never form."""
    start = max(data.find(_LD_HEADER), 0)
    frames = min(2, max(len(data) // robot_module("drivers.ld_frames").FRAME_BYTES, 1))
    return sum(map(len, _ld_runs(data[start : start + _TRIED_BYTES]))) >= frames * _LD_FRAME_SAMPLES


def _ld_runs(data: bytes) -> Iterator[Samples]:
    frames = robot_module("drivers.ld_frames")
    return _runs(frames, frames.FrameDecoder(thinned=False), data)


def _runs(driver: ModuleType, decoder: Any, data: bytes) -> Iterator[Samples]:
    pieces = [np.empty((0, 2), np.int32)]
    for at in range(0, len(data), driver.MOST_BYTES):
        piece = data[at : at + driver.MOST_BYTES]
        decoder.inlet[: len(piece)] = piece
        pieces.append(np.array(decoder.samples[: decoder.decode(len(piece))], np.int32))
    samples = np.concatenate([piece.reshape(-1, 2) for piece in pieces])
    starts = np.flatnonzero(samples[:, 0] & driver.NEW_TURN)
    samples[:, 0] = samples[:, 0] % driver.NEW_TURN * 125 // 8  # from 1/64 degree
    return (samples[a:b] for a, b in itertools.pairwise([0, *starts, len(samples)]))
