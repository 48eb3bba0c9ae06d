"""Later runs in a remembered home: from anywhere, with a chair moved and a keep-out drawn."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.random import Generator

from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.errors import TrundleError
from trundle.link.message import ENDINGS, Message
from trundle.sim.chance import stream
from trundle.sim.footprint import Footprint
from trundle.sim.run import READY_S
from trundle.sim.scores.errors import to_room
from trundle.sim.session import NoSuchLine, Session, image_for, open_session
from trundle.sim.stock import description_of
from trundle.sim.unit import draw_unit
from trundle.sim.worlds.room import Pose, Post, Room, Shape
from trundle.sim.worlds.rooms import free_pose, make_room

BOARDS = "kit", "roomba"
_USUAL_RUNS = 10  # for each home and board
_USUAL_S = 90.0  # of cleaning, after which a run is stopped
_MAPPING_S = 1800.0
_PLACING_S = 60.0
_FILING_S = 30.0
_WRONG_MM, _WRONG_RAD = 300.0, math.radians(10)
_CHAIR_MM, _LEG_RADIUS_MM = 400.0, 17.0
_ZONE_MM = 600.0
_ZONE_GAP_MM = 100.0, 600.0  # from the robot's turning circle at its start, so that it meets it
_TRIES = 1000


class Trial(NamedTuple):
    placed_s: float | None
    wrong: bool
    zone_gap_mm: float  # the body's least distance from the keep-out; negative inside it


class Home:
    """A room that one robot has explored, with a chair in it, and remembers in `flash`."""

    def __init__(self, room: Room, board: str, seed: int, flash: Path) -> None:
        self._room, self._image, self._flash = room, image_for(board), flash
        robot = description_of(self._image)
        self._footprint, self._unit = Footprint(robot), draw_unit(seed, 1, robot)
        with self._switch_on(seed) as session:
            self._origin = session.world.pose
            _ask(session, "start explore")
            session.wait_for(ENDINGS, _MAPPING_S)
            _ask(session, "remember")

    def clean(self, seed: int, seconds: float) -> Trial:
        """Switches the robot on at a new place, with the chair at another."""
        with self._switch_on(seed) as session:
            body = session.world.body
            corners = self._draw_zone(session.world.pose, stream(seed, "keep-out"))
            _ask(session, "zones clear")
            _ask(session, "keepout {} {} {} {}".format(*corners))
            start_us = session.world.now_us
            _ask(session, "start")
            try:
                line = session.wait_for(("placed", *ENDINGS), _PLACING_S)
            except NoSuchLine:
                return Trial(None, False, math.inf)
            told = Message(line.text).numbers("x_mm", "y_mm", "heading_mdeg")
            if not told:
                return Trial(None, False, math.inf)
            wrong = self._is_wrong(told, body.pose_at(line.t_us))
            session.advance(seconds)
            gap_mm = self._least_gap_mm(self._in_room(corners), body.trail)
            return Trial((line.t_us - start_us) / 1e6, wrong, gap_mm)

    def _switch_on(self, seed: int) -> Session:
        room = self._room.with_posts(_chair(self._room, stream(seed, "chair")))
        start = free_pose(room, stream(seed, "second start"), self._footprint)
        session = open_session(
            room, seed, image=self._image, unit=self._unit, start=start, flash=self._flash
        )
        session.wait_for("ready", READY_S)
        return session

    def _draw_zone(self, start: Pose, rng: Generator) -> list[int]:
        """A square on the robot's map, whose middle is on the floor near its start."""
        x0, y0, heading = self._origin
        for _ in range(_TRIES):
            way_mm = self._footprint.turning_radius + _ZONE_MM / math.sqrt(2)
            way_mm += rng.uniform(*_ZONE_GAP_MM)
            middle = complex(*start[:2]) + way_mm * np.exp(1j * rng.uniform(0, math.tau))
            if shapely.contains_xy(self._room.floor, middle.real, middle.imag):
                break
        middle = (middle - complex(x0, y0)) * np.exp(-1j * heading)
        half_mm = _ZONE_MM / 2
        return [
            round(mm + side) for side in (-half_mm, half_mm) for mm in (middle.real, middle.imag)
        ]

    def _in_room(self, corners: list[int]) -> Shape:
        x0, y0, x1, y1 = corners
        return shapely.Polygon(to_room([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], self._origin))

    def _is_wrong(self, told: list[int], truth: Pose) -> bool:
        off_rad = math.radians(told[2] / 1000) + self._origin[2] - truth[2]
        off_mm = math.dist(to_room(told[:2], self._origin)[0], truth[:2])
        return off_mm > _WRONG_MM or abs(math.remainder(off_rad, math.tau)) > _WRONG_RAD

    def _least_gap_mm(self, zone: Shape, trail: list[Pose]) -> float:
        outline = self._footprint.outline()
        least_mm = math.inf
        for pose in trail[::3]:
            body = shapely.Polygon(to_room(outline, pose))
            gap_mm = zone.distance(body)
            if not gap_mm:
                inside = shapely.get_coordinates(zone.intersection(body).segmentize(10))
                gap_mm = -shapely.distance(zone.exterior, shapely.points(inside)).max(initial=0)
            least_mm = min(least_mm, gap_mm)
        return least_mm


def remembered(options: Options) -> Iterator[Report]:
    seeds, seconds = options.seeds(_USUAL_RUNS), options.seconds or _USUAL_S
    rooms = options.homes or (make_room("furnished", options.seed),)
    for board in BOARDS:
        trials: list[Trial] = []
        for room in rooms:
            with tempfile.TemporaryDirectory(prefix="trundle-") as flash:
                home = Home(room, board, seeds[-1] + 1, Path(flash))
                for seed in seeds:
                    trials.append(home.clean(seed, seconds))
                    options.progress(len(trials), len(seeds) * len(rooms))
        method = (
            f"{board} explores and remembers {', '.join(room.name for room in rooms)}; then in "
            f"each, {options.describe(seeds)}: it is switched on anywhere, with a chair moved and "
            f"a keep-out near by, and cleans for {seconds:g} s"
        )
        yield Report("remembered", method, figures(trials))


def figures(trials: list[Trial]) -> list[Figure]:
    times = [trial.placed_s for trial in trials]
    prompt = sum(seconds is not None and seconds <= 10 for seconds in times) / len(trials)
    deepest_mm = max(0.0, -min(trial.zone_gap_mm for trial in trials))
    return [
        Figure("placed within 10 s", prompt, "%", least=0.95),
        Figure("median time to be placed", percentile(times), "s"),
        Figure("placed wrongly, by 0.3 m or 10 degrees", sum(t.wrong for t in trials), most=0),
        Figure(
            "runs that came within 0.1 m of the keep-out", sum(t.zone_gap_mm < 100 for t in trials)
        ),
        Figure("deepest inside a keep-out", deepest_mm / 1000, "mm", most=0.06),
    ]


def _chair(room: Room, rng: Generator) -> list[Post]:
    """Its legs, anywhere that it has space."""
    left, bottom, right, top = room.bounds
    reach_mm = _CHAIR_MM / math.sqrt(2)
    for _ in range(_TRIES):
        x, y = rng.uniform(left, right), rng.uniform(bottom, top)
        if room.floor.contains(shapely.Point(x, y).buffer(reach_mm + _LEG_RADIUS_MM)):
            angles = rng.uniform(0, math.tau) + np.arange(4) * math.tau / 4
            legs = [(x + reach_mm * math.cos(a), y + reach_mm * math.sin(a)) for a in angles]
            return [Post(*leg, _LEG_RADIUS_MM) for leg in legs]
    return []


def _ask(session: Session, command: str) -> None:
    if not (answer := session.ask(command, _FILING_S)).startswith("ok"):
        raise TrundleError(f"the robot refused {command}: {answer}")
