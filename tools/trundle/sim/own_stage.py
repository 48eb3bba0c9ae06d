"""Scores a user's mission as `cover` is scored, and adds where it went and what it returned."""

import cmath
import itertools
import math
from collections.abc import Sequence

from trundle.sim.record import Record
from trundle.sim.scores import summary
from trundle.sim.scores.summary import column
from trundle.sim.stages import Result, Scores
from trundle.sim.stages.cover import Cover
from trundle.sim.transcript import Transcript, pairs, word

_OF_EVERY_DONE = ("seconds", "coverage")
_OF_EVERY_RESULT = ("seed", "end", "contacts", "longest_push", "fault", "why", "house", "returned")


class OwnStage(Cover):
    def score(self, record: Record, transcript: Transcript) -> Scores:
        scores = super().score(record, transcript)
        path = [*record.path(), record.world.pose]
        x, y, heading = record.origin
        end = complex(path[-1][0] - x, path[-1][1] - y) * cmath.exp(-1j * heading) / 1000
        keys = scores.keys | {
            "distance": sum(math.dist(a[:2], b[:2]) for a, b in itertools.pairwise(path)) / 1000,
            "end_x": end.real,
            "end_y": end.imag,
            "end_heading": math.remainder(path[-1][2] - heading, math.tau),
            "from_start": abs(end),
        }
        said = pairs(record.ending or "") if word(record.ending or "") == "done" else {}
        returned = {key: _number(text) for key, text in said.items() if key not in _OF_EVERY_DONE}
        scored = {key: value for key, value in returned.items() if key not in _OF_EVERY_RESULT}
        return scores._replace(keys=scored | keys | {"returned": returned})

    def describe(self, result: Result) -> str:
        return summary.one_line(
            result,
            f"contacts {result['contacts']}",
            f"drove {result['distance']:.2f} m",
            f"ended {result['from_start'] * 1000:.0f} mm and "
            f"{abs(math.degrees(result['end_heading'])):.0f} deg from its start",
            *[f"covered {result['coverage']:.1%}"] * bool(result["claimed"]),
            *(f"{key}={value}" for key, value in result["returned"].items()),
        )

    def summarise(self, results: Sequence[Result]) -> list[str]:
        returned = [
            {key: value for key, value in r["returned"].items() if not isinstance(value, str)}
            for r in results
        ]
        table = summary.spread(
            len(results),
            ("time, s", column(results, "seconds"), 1),
            ("driven, m", column(results, "distance"), 1),
            ("from the start, mm", column(results, "from_start"), 1000),
            ("coverage, %", column(results, "coverage"), 100),
            ("contacts", column(results, "contacts"), 1),
            *((key, column(returned, key), 1) for key in sorted(set().union(*returned))),
        )
        return [*table, summary.endings(results), summary.contacts(results)]


def _number(text: str) -> int | float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return text if not math.isfinite(number) else int(number) if number.is_integer() else number
