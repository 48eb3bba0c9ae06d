"""Scores a run by the floor that it swept, and by its map."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from trundle.description import Description
from trundle.link.message import Message
from trundle.logbook.outcome import outcome, outcome_in_words
from trundle.moves import keep_released_names
from trundle.sim.record import Record
from trundle.sim.scores import errors as score
from trundle.sim.scores import summary
from trundle.sim.scores.ceiling import ceiling
from trundle.sim.scores.summary import column
from trundle.sim.scores.swept_floor import Sweep
from trundle.sim.stages import Result, Scores, Stage
from trundle.sim.stock import stock
from trundle.sim.transcript import Transcript, pairs
from trundle.sim.world import World
from trundle.sim.worlds.room import Room

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EVENTS = {"falls": "FELL over a drop", "docked": "ended on its dock"}
WELL_SWEPT = 0.85  # of the ceiling


def best_mm2_s(robot: Description) -> float:
    """The body's width at top speed."""
    return robot.body.width_mm * robot.drive.top_speed_mm_s


def finishes_well(result: Result) -> bool:
    return bool(result["end"] == "done" and result["coverage"] >= WELL_SWEPT * result["ceiling"])


class Cover(Stage):
    def time_limit_s(self, world: World) -> float:
        return self.timeout_s(world.room, world.description)

    def timeout_s(self, room: Room, robot: Description | None = None) -> float:
        return min(float(120 + 6 * room.floor.area / best_mm2_s(robot or stock())), 7200.0)

    def score(self, record: Record, transcript: Transcript) -> Scores:
        sweep = Sweep(record.world.bounded_room, record.path(), record.world.footprint)

        def draw(result: Result) -> "Figure":
            from trundle.sim.pictures import cover as picture

            return picture.draw(record, transcript, sweep, result)

        return Scores(_keys(record, transcript, sweep), draw, sweep.by_second)

    def describe(self, result: Result) -> str:
        parts = [
            f"covered {result['coverage']:.1%} (ceiling {result['ceiling']:.1%})",
            f"contacts {result['contacts']}",
        ]
        if result["contacts"]:
            first = f"{result['contact_seconds']:.1f} s in {result['contact_state']}"
            parts[-1] += f" (first at {first}, longest push {result['longest_push']:.1f} s)"
        parts += [text for key, text in _EVENTS.items() if result.get(key)]
        if result["claimed"] is not None:
            parts.append(f"claimed {result['claimed']:.1%}")
        if result["pose_error"] is not None:
            parts.append(f"pose error {result['pose_error'] * 1000:.0f} mm")
        return summary.one_line(result, *parts, *outcome_in_words(result))

    def summarise(self, results: Sequence[Result]) -> list[str]:
        def ratio(top: str, bottom: str) -> list[float]:
            return [r[top] / r[bottom] for r in results if r[bottom]]

        claims = [r["claimed"] - r["coverage"] for r in results if r["claimed"] is not None]
        table = summary.spread(
            len(results),
            ("coverage, %", column(results, "coverage"), 100),
            ("ceiling, %", column(results, "ceiling"), 100),
            ("share of ceiling, %", ratio("coverage", "ceiling"), 100),
            ("claimed - true, points", claims, 100),
            ("time, s", column(results, "seconds"), 1),
            ("time / limit", ratio("seconds", "limit_seconds"), 1),
            ("efficiency, %", column(results, "efficiency"), 100),
            ("contacts", column(results, "contacts"), 1),
            ("touches felt", column(results, "touches"), 1),
            ("unreached, m2", column(results, "unreached"), 1),
            ("longest push, s", column(results, "longest_push"), 1),
            ("least gap, mm", column(results, "least_gap"), 1000),
            ("pose error, mm", column(results, "pose_error"), 1000),
            ("post error, mm", column(results, "post_error"), 1000),
            ("side error, mm", column(results, "side_error"), 1000),
            ("false objects", column(results, "false_objects"), 1),
        )
        least = sorted(results, key=lambda r: r["coverage"] / (r["ceiling"] or 1))[:5]
        slowest = sorted(results, key=lambda r: -r["seconds"])[:5]
        return [
            *table,
            summary.endings(results),
            summary.contacts(results),
            summary.tally("did not finish well", results, lambda r: not finishes_well(r)),
            summary.tally("filled the map", results, lambda r: r.get("map_full")),
            "least covered: " + ", ".join(f"seed {r['seed']} {r['coverage']:.1%}" for r in least),
            "slowest: " + ", ".join(f"seed {r['seed']} {r['seconds']:.0f} s" for r in slowest),
        ]


def _keys(record: Record, transcript: Transcript, sweep: Sweep) -> Result:
    world, origin, start_us = record.world, record.origin, record.start_us
    room, body, snapshot = world.room, world.body, transcript.map
    said = pairs(record.ending or "")
    bounded = world.bounded_room
    covered_mm2 = sweep.coverage * bounded.floor.area
    driven_mm = sum(math.dist(a[:2], b[:2]) for a, b in itertools.pairwise(record.path()))
    passed_mm2 = driven_mm * world.description.body.width_mm
    contact_us = body.contacts[0][0] if body.contacts else None
    return {
        "coverage": sweep.coverage,
        "ceiling": ceiling(bounded, origin, footprint=world.footprint),
        "limit_seconds": covered_mm2 / best_mm2_s(world.description),
        "efficiency": covered_mm2 / passed_mm2 if passed_mm2 else None,
        "claimed": _claimed(said, transcript),
        **outcome(Message(record.ending or "")),
        "pose_error": score.pose_error(transcript.poses, origin, record.pose_after),
        "post_error": score.post_error(room, snapshot, origin),
        "false_objects": score.false_objects(room, snapshot, origin),
        "side_error": score.side_error(room, snapshot, origin),
        "least_gap": body.least_gap_mm / 1000,
        "contact_seconds": None if contact_us is None else (contact_us - start_us) / 1e6,
        "contact_state": None if contact_us is None else transcript.state_at(contact_us),
    }


def _claimed(said: dict[str, str], transcript: Transcript) -> float | None:
    try:
        share = float(said["coverage"])
    except (KeyError, ValueError):
        permille = transcript.map.coverage_permille
        return None if permille is None else permille / 1000
    return share if math.isfinite(share) else None


STAGE = Cover()


keep_released_names(globals())
