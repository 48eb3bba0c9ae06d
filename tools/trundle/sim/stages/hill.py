"""Scores a run by how near it came to the top of the hill, and whether it came back down."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from trundle.sim.devices.create.body import CASTER_MM, CreateBody
from trundle.sim.record import Record
from trundle.sim.scores import errors as score
from trundle.sim.scores import summary
from trundle.sim.scores.summary import column
from trundle.sim.stages import Result, Scores, Stage
from trundle.sim.transcript import Transcript
from trundle.sim.worlds.hill.terrain import WORLDS, HillRoom
from trundle.sim.worlds.room import Pose, Room

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEAR_TOP_M = 0.3
_TOP_MM = 25  # a pointed hill's top is what lies this little below its point


class Hill(Stage):
    board = "pico_create"
    world = "hill"
    worlds = WORLDS
    records = False

    def succeeded(self, result: Result) -> bool:
        came_back = result["end"] == "done" and result["descended"] and not result["falls"]
        return bool(came_back and result["summit_error"] <= NEAR_TOP_M)

    def timeout_s(self, room: Room) -> float:
        return 1500.0

    def score(self, record: Record, transcript: Transcript) -> Scores:
        def draw(result: Result) -> "Figure":
            from trundle.sim.pictures import hill as picture

            return picture.draw(record, transcript, self.describe(result))

        return Scores(_keys(record, transcript), draw)

    def describe(self, result: Result) -> str:
        parts = []
        if result["summit_error"] is not None:
            parts.append(f"{result['summit_error']:.2f} m from the top")
        parts.append("came down" if result["descended"] else "did not come down from the top")
        parts += [f"{key} {result[key]}" for key in ("falls", "contacts")]
        return summary.one_line(result, *parts)

    def summarise(self, results: Sequence[Result]) -> list[str]:
        table = summary.spread(
            len(results),
            ("time, s", column(results, "seconds"), 1),
            ("search, s", column(results, "search_seconds"), 1),
            ("from the top, mm", column(results, "summit_error"), 1000),
            ("contacts", column(results, "contacts"), 1),
            ("longest hug, m", column(results, "longest_hug"), 1),
            ("pose error, mm", column(results, "pose_error"), 1000),
        )
        return [
            *table,
            summary.endings(results),
            summary.tally("runs with a fall", results, lambda r: r["falls"]),
            summary.tally("runs with a false hill", results, lambda r: r["false_hills"]),
            summary.tally("failed", results, lambda r: not self.succeeded(r)),
        ]


def _keys(record: Record, transcript: Transcript) -> Result:
    world, start_us, path = record.world, record.start_us, record.path()
    room, body = world.room, world.body
    climbs = [line.t_us for line in transcript.states if line.text == "CLIMB"]
    real = [t_us for t_us in climbs if _on_hill(room, body.pose_at(t_us))]
    summit_error, descended = None, False
    if isinstance(room, HillRoom):
        hill = room.hill
        summit_error = min(math.hypot(x - hill.x, y - hill.y) for x, y, _ in path) / 1000
        topped = any(hill.height_at(x, y) > hill.height - _TOP_MM for x, y, _ in path[::5])
        descended = topped and not _on_hill(room, body.trail[-1])
    create = body if isinstance(body, CreateBody) else None
    return {
        "summit_error": summit_error,
        "descended": descended and not (create and create.falls),
        "falls": create.falls if create else 0,
        "overhangs": create.overhangs if create else 0,
        "false_hills": len(climbs) - len(real),
        "search_seconds": (real[-1] - start_us) / 1e6 if real else None,
        "longest_hug": create.longest_hug_mm / 1000 if create else None,
        "pose_error": score.pose_error(transcript.poses, record.origin, record.pose_after),
    }


def _on_hill(room: Room, pose: Pose) -> bool:
    """Whether the caster or either wheel is."""
    x, y, heading = pose
    return isinstance(room, HillRoom) and any(
        room.hill.height_at(x + CASTER_MM * math.cos(a), y + CASTER_MM * math.sin(a))
        for a in (heading - math.pi / 2, heading, heading + math.pi / 2)
    )


STAGE = Hill()
