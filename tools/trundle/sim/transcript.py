"""What a robot said about itself: its path, its states, its map, and any traceback."""

import bisect
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from trundle.sim.devices.port import Line
from trundle.tracebacks import tracebacks

ENDINGS = ("done", "stopped", "fault")
_PAIR = re.compile(r'(\w+)=(?:"([^"]*)"|(\S*))')


def word(text: str) -> str:
    return text.partition(" ")[0]


def pairs(text: str) -> dict[str, str]:
    return {key: quoted or bare for key, quoted, bare in _PAIR.findall(text)}


@dataclass
class Snapshot:
    """The robot's map, in millimetres in the frame of its start."""

    walls: list[tuple[int, ...]] = field(default_factory=list)  # x0, y0, x1, y1
    corners: list[tuple[int, ...]] = field(default_factory=list)
    objects: list[tuple[int, ...]] = field(default_factory=list)  # x, y, radius, confirmed
    dots: list[tuple[int, ...]] = field(default_factory=list)
    coverage_permille: int | None = None


class Transcript:
    """Lines that are cut short or garbled are passed over."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.poses: list[tuple[int, ...]] = []  # t_ms, x_mm, y_mm, heading_mdeg
        self.states: list[Line] = []
        self.map = Snapshot()  # the last whole one
        begun = first_us = resumed_ms = 0
        whole = slice(0)
        for index, (t_us, text) in enumerate(lines):
            kind = word(text)
            if kind == "pose":
                poses = _numbers(text, "t_ms", "x_mm", "y_mm", "heading_mdeg")
                self.poses += [(t_ms + resumed_ms, *pose) for t_ms, *pose in poses]
            elif text.startswith("ok mission="):  # a resumed job counts its time anew
                first_us = first_us or t_us
                resumed_ms = (t_us - first_us) // 1000
            elif kind == "state":
                self.states.append(Line(t_us, pairs(text).get("name", "")))
            elif kind == "map":
                begun = index
            elif kind == "mapped":
                whole = slice(begun, index + 1)
        for line in lines[whole]:
            self._add_to_map(line.text)

    def state_at(self, t_us: int) -> str | None:
        count = bisect.bisect_right(self.states, t_us, key=lambda line: line.t_us)
        return self.states[count - 1].text if count else None

    def _add_to_map(self, text: str) -> None:
        match word(text):
            case "wall":
                self.map.walls += _numbers(text, "x0_mm", "y0_mm", "x1_mm", "y1_mm")
            case "corner":
                self.map.corners += _numbers(text, "x_mm", "y_mm")
            case "object":
                self.map.objects += _numbers(text, "x_mm", "y_mm", "radius_mm", "confirmed")
            case "dots":
                dots = re.findall(r"(-?[0-9]{1,9}),(-?[0-9]{1,9})", text)
                self.map.dots += [(int(x), int(y)) for x, y in dots]
            case "mapped":
                for (permille,) in _numbers(text, "coverage_permille"):
                    self.map.coverage_permille = permille


def first_traceback(lines: Sequence[Line]) -> str | None:
    """Without the simulator's own frames."""
    return next(tracebacks(line.text for line in lines), None)


def _numbers(text: str, *keys: str) -> list[tuple[int, ...]]:
    """One row, or none if a value is missing."""
    values = pairs(text)
    try:
        return [tuple(int(values[key]) for key in keys)]
    except (KeyError, ValueError):
        return []
