"""Sends the robot the room's map and a goal, and scores where it stops and how it got there."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from trundle.chart import make_chart, send_chart
from trundle.errors import BadInput, TrundleError
from trundle.grid_chart import make_grid_chart
from trundle.sim.chance import stream
from trundle.sim.record import Record
from trundle.sim.scores import summary
from trundle.sim.scores.summary import column
from trundle.sim.session import Session
from trundle.sim.stages import Result, Scores, Stage
from trundle.sim.transcript import Transcript, pairs
from trundle.sim.worlds.arena import WORLDS, draw_goal, shortest_mm
from trundle.sim.worlds.room import Room

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CARRIED_MM = 50  # in one frame
_LOCALISED = ("PLAN", "FOLLOW", "ARRIVED")


class Goto(Stage):
    world = "arena"
    worlds = WORLDS
    records = False

    def prepare(self, session: Session) -> Sequence[str]:
        world = session.world
        try:
            chart = make_chart(world.room)
        except BadInput:
            if "large_map" not in world.description.parts:
                raise
            chart = make_grid_chart(world.room)
        answer = send_chart(chart, session.ask)
        if not answer.startswith("ok"):
            raise TrundleError(f"the robot did not take the map: {answer}")
        rng = stream(world.seed, "goal")
        x_mm, y_mm = draw_goal(world.bounded_room, world.start, rng, world.footprint)
        return f"x_mm={x_mm}", f"y_mm={y_mm}"

    def timeout_s(self, room: Room) -> float:
        return float(240 + 10 * room.floor.area / 1e6)

    def score(self, record: Record, transcript: Transcript) -> Scores:
        body = record.world.body
        asked = pairs(next(x.text for x in record.typed if x.text.startswith("start")))
        goal = int(asked["x_mm"]), int(asked["y_mm"])
        states = transcript.states
        sure_us = next((x.t_us for x in states if x.text in _LOCALISED), None)
        ratio = None
        if sure_us is not None and (record.ending or "").startswith("done"):
            path = body.poses_between(sure_us, record.end_us)
            steps = [math.dist(a[:2], b[:2]) for a, b in itertools.pairwise(path)]
            if max(steps, default=0) < _CARRIED_MM and not body.carries:
                least_mm = shortest_mm(body.room, path[0], goal, body.footprint.half_width)
                ratio = sum(steps) / least_mm if least_mm else None
        keys: Result = {
            "goal_error": math.dist(body.trail[-1][:2], goal) / 1000,
            "path_ratio": ratio,
            "localise_seconds": None if sure_us is None else (sure_us - record.start_us) / 1e6,
            "looks": sum(line.text == "LOOK" for line in states),
            "least_gap": body.least_gap_mm / 1000,
        }
        return Scores(keys, partial(self._draw, record, transcript, goal))

    def describe(self, result: Result) -> str:
        parts = [
            f"{result['goal_error'] * 1000:.0f} mm from the goal",
            f"contacts {result['contacts']}",
        ]
        if result["localise_seconds"] is not None:
            parts.append(f"localised in {result['localise_seconds']:.1f} s")
        if result["path_ratio"] is not None:
            parts.append(f"path {result['path_ratio']:.2f} times the shortest")
        return summary.one_line(result, *parts)

    def summarise(self, results: Sequence[Result]) -> list[str]:
        done = [r for r in results if r["end"] == "done"]
        table = summary.spread(
            len(results),
            ("goal error if done, mm", column(done, "goal_error"), 1000),
            ("path / shortest, %", column(done, "path_ratio"), 100),
            ("localising, s", column(results, "localise_seconds"), 1),
            ("time, s", column(results, "seconds"), 1),
            ("least gap, mm", column(results, "least_gap"), 1000),
        )
        missed = summary.tally("done, over 50 mm away", done, lambda r: r["goal_error"] > 0.05)
        return [*table, summary.endings(results), missed, summary.contacts(results)]

    def _draw(
        self, record: Record, transcript: Transcript, goal: tuple[int, int], result: Result
    ) -> "Figure":
        from trundle.sim.pictures.goto import draw

        return draw(record, transcript, goal, self.describe(result))


STAGE = Goto()
