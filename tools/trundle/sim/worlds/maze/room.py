"""A maze as a room, whose doors open to a robot that asks properly."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import shapely

from trundle.sim.worlds.maze.layout import Layout
from trundle.sim.worlds.room import Room

if TYPE_CHECKING:
    from trundle.sim.world import World

REACH_MM = 1300  # from the robot's centre to the middle of a door
SLIDE_S = 2.0
_SLIDE_STEPS = 4
_AT_REST_MM_S = 5.0


class Maze(Room):
    """`opened` gives the share of each door that has slid away."""

    def __init__(self, name: str, layout: Layout, opened: Sequence[float] = ()) -> None:
        self.layout = layout
        self.opened = list(opened) or [0.0] * len(layout.doors)
        shares = zip(layout.doors, self.opened, strict=True)
        leaves = [door.leaf(share) for door, share in shares if share < 1]
        hall = layout.walls.envelope.buffer(layout.margin_mm, join_style="mitre")
        floor = hall.difference(shapely.union_all([layout.walls, *leaves]))
        super().__init__(name, floor.simplify(0), start=layout.start)

    def animate(self, world: "World") -> Callable[[], None] | None:
        return _Doorman(self, world).attend if self.layout.doors else None


class _Doorman:
    def __init__(self, maze: Maze, world: "World") -> None:
        self._maze, self._world = maze, world
        self._opens_us: dict[int, float] = {}
        self._buzzing = False

    def attend(self) -> None:
        world = self._world
        buzzing = world.levels.get(world.wiring.buzzer_pin) == 1
        if buzzing and not self._buzzing:
            self._hear()
        self._buzzing = buzzing
        if self._opens_us:
            self._slide()

    def _hear(self) -> None:
        """Only a robot at rest is heard, and not through a wall."""
        body, layout = self._world.body, self._maze.layout
        if body.powered or max(map(abs, body.rims_mm_s)) > _AT_REST_MM_S:
            return
        for index, door in enumerate(layout.doors):
            way = shapely.LineString([body.trail[-1][:2], door.leaf(0).centroid])
            if way.length <= REACH_MM and not way.intersects(layout.walls):
                self._opens_us.setdefault(index, body.until_us + door.delay_s * 1e6)

    def _slide(self) -> None:
        body, maze = self._world.body, self._maze
        opened = maze.opened[:]
        for index, opens_us in self._opens_us.items():
            steps = math.floor((body.until_us - opens_us) / 1e6 / SLIDE_S * _SLIDE_STEPS)
            opened[index] = min(max(steps / _SLIDE_STEPS, 0), 1)
        if opened != maze.opened:
            self._maze = Maze(maze.name, maze.layout, opened)
            body.refurnish(self._maze)
