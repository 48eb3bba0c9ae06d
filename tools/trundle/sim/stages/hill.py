"""Scores a run by how near it came to the top of the hill, and whether it came back down."""

import collections
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from trundle.sim import score
from trundle.sim.create.body import CASTER_MM, CreateBody
from trundle.sim.create.faults import FAULTS
from trundle.sim.create.terrain import WORLDS, HillRoom
from trundle.sim.room import Pose, Room
from trundle.sim.run import Record
from trundle.sim.stages import Result, Scores, Stage
from trundle.sim.transcript import Transcript

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEAR_TOP_M = 0.3
_TOP_MM = 25  # a pointed hill's top is what lies this little below its point


class Hill(Stage):
    board = "pico_create"
    world = "hill"
    worlds = WORLDS
    faults = FAULTS
    records = False

    def succeeded(self, result: Result) -> bool:
        came_back = result["end"] == "done" and result["descended"] and not result["falls"]
        return bool(came_back and result["summit_error"] <= NEAR_TOP_M)

    def timeout_s(self, room: Room) -> float:
        return 1500.0

    def score(self, record: Record, transcript: Transcript) -> Scores:
        def draw(result: Result) -> "Figure":
            from trundle.sim.create import picture

            return picture.draw(record, transcript, self.describe(result))

        return Scores(_keys(record, transcript), draw)

    def describe(self, result: Result) -> str:
        end = f"fault {result['fault']}" if result["fault"] else result["end"]
        parts = [f"seed {result['seed']}: {end} after {result['seconds']:.1f} s"]
        if result["summit_error"] is not None:
            parts.append(f"{result['summit_error']:.2f} m from the top")
        parts.append("came down" if result["descended"] else "did not come down from the top")
        parts += [f"{key} {result[key]}" for key in ("falls", "contacts")]
        parts += [f"{k} {result[k]}" for k in ("cpu", "worst_tick", "min_free_heap") if k in result]
        return ", ".join(parts)

    def summarise(self, results: Sequence[Result]) -> list[str]:
        lines = [f"{len(results)} runs".ljust(24) + "   least  median    95 %    most"]
        for name, key in (
            ("time, s", "seconds"),
            ("search, s", "search_seconds"),
            ("from the top, m", "summit_error"),
            ("contacts", "contacts"),
            ("longest hug, m", "longest_hug"),
            ("pose error, m", "pose_error"),
        ):
            if values := [r[key] for r in results if r[key] is not None]:
                figures = np.percentile(values, (0, 50, 95, 100))
                lines.append(f"{name:24}" + "".join(f"{figure:8.2f}" for figure in figures))
        ends = collections.Counter(r["fault"] or r["end"] for r in results)
        failed = [str(r["seed"]) for r in results if not self.succeeded(r)]
        return [
            *lines,
            "ends: " + ", ".join(f"{end} {count}" for end, count in ends.items()),
            ", ".join(f"{key} {sum(r[key] for r in results)}" for key in ("falls", "false_hills")),
            f"failed: {len(failed)}" + f" (seeds {' '.join(failed[:12])})" * bool(failed),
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
        "pose_error": score.pose_error(
            transcript.poses,
            record.origin,
            lambda ms: body.pose_at(min(start_us + ms * 1000, world.now_us)),
        ),
    }


def _on_hill(room: Room, pose: Pose) -> bool:
    """Whether the caster or either wheel is."""
    x, y, heading = pose
    return isinstance(room, HillRoom) and any(
        room.hill.height_at(x + CASTER_MM * math.cos(a), y + CASTER_MM * math.sin(a))
        for a in (heading - math.pi / 2, heading, heading + math.pi / 2)
    )


STAGE = Hill()
