"""Scores a run by whether it got out of its maze, and how."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from trundle.errors import BadInput
from trundle.sim.record import Record
from trundle.sim.scores import errors as score
from trundle.sim.scores import summary
from trundle.sim.scores.summary import column
from trundle.sim.session import Session
from trundle.sim.stages import Result, Scores, Stage
from trundle.sim.transcript import Transcript, pairs
from trundle.sim.worlds.maze import generate
from trundle.sim.worlds.maze.room import Maze
from trundle.sim.worlds.room import Pose, Room

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LIMIT_S = 420
_LIMIT_MM2 = 36e6  # a larger maze is given more time
_STIRRED_MM = 50  # any less is standing still; so is turning on the spot
_FARTHEST_GOAL_MM = 12_000  # that the settings take
_GOAL_MARGIN_MM = 130  # for the robot's drift


class MazeStage(Stage):
    board = "pico_lidar"
    world = "maze"
    worlds = generate.WORLDS
    records = False

    def prepare(self, session: Session) -> Sequence[str]:
        """As in a contest, the robot is told where the goal is, and that there are no doors."""
        layout = _maze(session.world.room).layout
        if not layout.goal:
            return ()
        x, y, heading = session.world.start
        dx, dy = layout.goal[0] - x, layout.goal[1] - y
        cos, sin = math.cos(heading), math.sin(heading)
        ahead_mm, left_mm = round(dx * cos + dy * sin), round(dy * cos - dx * sin)
        if (far_mm := max(abs(ahead_mm), abs(left_mm))) > _FARTHEST_GOAL_MM:
            raise BadInput(
                f"the goal of {session.world.room.name} is {far_mm / 1000:g} m from its start, and "
                f"the limit is {_FARTHEST_GOAL_MM // 1000} m along each axis; move S or G nearer"
            )
        radius_mm = layout.finish.boundary.distance(shapely.Point(layout.goal)) - _GOAL_MARGIN_MM
        return (
            f"goal_ahead_mm={ahead_mm}",
            f"goal_left_mm={left_mm}",
            f"goal_radius_mm={min(max(round(radius_mm), 150), 1000)}",
            "doors=0",
        )

    def timeout_s(self, room: Room) -> float:
        layout = _maze(room).layout
        area_mm2 = layout.walls.envelope.area
        hard = area_mm2 > _LIMIT_MM2 or layout.shortest_mm is None
        return 3600.0 if hard else LIMIT_S

    def score(self, record: Record, transcript: Transcript) -> Scores:
        body, path = record.world.body, record.path()
        layout, points = _maze(body.room).layout, np.array(path)[:, :2]
        strayed = shapely.contains_xy(layout.forbidden, *points.T).any()
        end = shapely.Point(points[-1])
        arrived = layout.finish.contains(
            end if layout.goal else end.buffer(body.footprint.turning_radius)
        )
        keys = {
            "escaped": bool(arrived and not strayed),
            "longest_still": longest_still_s(path),
            "distance": float(np.hypot(*np.diff(points, axis=0).T).sum()) / 1000,
            "shortest": layout.shortest_mm and layout.shortest_mm / 1000,
            "follower": layout.follower_mm and layout.follower_mm / 1000,
            "doors_asked": sum(pairs(line.text).get("name") == "ASK" for line in record.lines),
            "least_gap": body.least_gap_mm / 1000,
            "pose_error": score.pose_error(transcript.poses, record.origin, record.pose_after),
        }

        def draw(result: Result) -> "Figure":
            from trundle.sim.pictures import maze as picture

            return picture.draw(record, layout, self.describe(result))

        return Scores(keys, draw)

    def describe(self, result: Result) -> str:
        way = f"drove {result['distance']:.1f} m"
        if result["shortest"] is not None:
            way += f" (shortest {result['shortest']:.1f} m)"
        return summary.one_line(
            result,
            "escaped" if result["escaped"] else "not escaped",
            way,
            f"asked at {result['doors_asked']} doors",
            f"contacts {result['contacts']}",
            f"longest still {result['longest_still']:.1f} s",
        )

    def summarise(self, results: Sequence[Result]) -> list[str]:
        table = summary.spread(
            len(results),
            ("time, s", column(results, "seconds"), 1),
            ("distance, m", column(results, "distance"), 1),
            ("doors asked", column(results, "doors_asked"), 1),
            ("longest still, s", column(results, "longest_still"), 1),
            ("least gap, mm", column(results, "least_gap"), 1000),
        )
        inside = summary.tally("not escaped", results, lambda r: not r["escaped"])
        return [*table, summary.endings(results), inside, summary.contacts(results)]


def longest_still_s(path: Sequence[Pose]) -> float:
    """`path` has a pose every 20 ms."""
    longest = since = 0
    for index, pose in enumerate(path):
        longest = max(longest, index - since)
        if math.dist(pose[:2], path[since][:2]) > _STIRRED_MM:
            since = index
    return longest * 0.02


def _maze(room: Room) -> Maze:
    if not isinstance(room, Maze):
        worlds = ", ".join(MazeStage.worlds)
        raise BadInput(f"{room.name} is no maze; choose from {worlds}, or give a micromouse file")
    return room


STAGE = MazeStage()
