"""The `lidar` command: what the lidar says of itself, and its samples for `trundle calibrate`."""

from drivers.rplidar_nodes import NEW_TURN
from firmware.problem import Problem
from firmware.standby.faults import describe
from firmware.standby.settings import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

_MOST_TURNS = 20
_MOST_SAMPLES = 500  # in a turn
_SAMPLES_A_LINE = 16


def lidar(firmware: "Any", words: "list[str]") -> "Generator[str | None, None, str]":
    try:
        turns = whole(" ".join(words) or "0")
    except ValueError:
        turns = -1
    if not 0 <= turns <= _MOST_TURNS:
        why = "cannot send " + " ".join(words)[:30] + " turns"
        raise Problem("bad_argument", why, f"give a whole number, 0..{_MOST_TURNS}")
    device = firmware.board.lidar
    for turn in range(turns):
        samples = yield from _one_turn(firmware)
        for at in range(0, len(samples), 2 * _SAMPLES_A_LINE):
            pairs = range(at, min(len(samples), at + 2 * _SAMPLES_A_LINE), 2)
            text = ";".join(f"{samples[i] * 125 // 8},{samples[i + 1]}" for i in pairs)
            yield f"samples turn={turn} mdeg_mm={text}"
    if turns and device.trouble:
        raise describe("lidar_dead", firmware.board)
    major, minor = divmod(device.firmware, 100)
    return (
        f"health={device.trouble or 'good'} model={device.model} firmware={major}.{minor:02} "
        + f"decoded={device.decoded} skipped_bytes={device.decoder.skipped_bytes()}"
    )


def _one_turn(firmware: "Any") -> "Generator[None, None, list[int]]":
    """Angle and range of each return. Late ticks may leave gaps."""
    senses = firmware.rover.senses
    kept: list[int] = []
    starts = 0
    while starts < 2 and len(kept) < 2 * _MOST_SAMPLES and not firmware.board.lidar.trouble:
        firmware.board.lidar.asked = True
        yield
        for at in range(0, senses.lidar_end, 2):
            starts += senses.lidar[at] >= NEW_TURN
            if starts == 1 and senses.lidar[at + 1]:
                kept += (senses.lidar[at] & NEW_TURN - 1, senses.lidar[at + 1])
    return kept
