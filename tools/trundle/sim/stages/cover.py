"""Scores a run by the floor that it swept, and by its map."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from trundle.sim import batch, score
from trundle.sim.ceiling import ceiling
from trundle.sim.room import HALF_WIDTH_MM, Room
from trundle.sim.run import Record
from trundle.sim.stages import Result, Scores, Stage
from trundle.sim.sweep import Sweep
from trundle.sim.transcript import Transcript, pairs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BEST_MM2_S = 2 * HALF_WIDTH_MM * 286  # the body's width at top speed


class Cover(Stage):
    def timeout_s(self, room: Room) -> float:
        return min(float(120 + 6 * room.floor.area / BEST_MM2_S), 7200.0)

    def score(self, record: Record, transcript: Transcript) -> Scores:
        sweep = Sweep(record.world.room, record.path())

        def draw(result: Result) -> "Figure":
            from trundle.sim import picture

            return picture.draw(record, transcript, sweep, result)

        return Scores(_keys(record, transcript, sweep), draw, sweep.by_second)

    def describe(self, result: Result) -> str:
        return batch.describe(result)

    def summarise(self, results: Sequence[Result]) -> list[str]:
        return batch.summarise(results)


def _keys(record: Record, transcript: Transcript, sweep: Sweep) -> Result:
    world, origin, start_us = record.world, record.origin, record.start_us
    room, body, snapshot = world.room, world.body, transcript.map
    said = pairs(record.ending or "")
    contact_us = body.contacts[0][0] if body.contacts else None
    return {
        "coverage": sweep.coverage,
        "ceiling": ceiling(room, origin),
        "limit_seconds": sweep.coverage * room.floor.area / BEST_MM2_S,
        "claimed": _claimed(said, transcript),
        "pose_error": score.pose_error(
            transcript.poses,
            origin,
            lambda ms: body.pose_at(min(start_us + ms * 1000, world.now_us)),
        ),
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
