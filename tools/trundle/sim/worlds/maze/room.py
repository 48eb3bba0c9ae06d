"""A maze as a room, whose doors open to a robot that asks properly."""

import math
from collections.abc import Callable, Sequence

import shapely

from trundle.sim.worlds.maze.layout import Layout
from trundle.sim.worlds.room import Occupant, Room

REACH_MM = 1300  # from the robot's centre to the middle of a door
SLIDE_S = 2.0
_SLIDE_STEPS = 4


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

    def animate(self, world: Occupant) -> Callable[[], None] | None:
        return _Doorman(self, world).attend if self.layout.doors else None


class _Doorman:
    def __init__(self, maze: Maze, world: Occupant) -> None:
        self._maze, self._world = maze, world
        self._opens_us: dict[int, float] = {}
        self._buzzing = False

    def attend(self) -> None:
        buzzing = self._world.buzzing
        if buzzing and not self._buzzing:
            self._hear()
        self._buzzing = buzzing
        if self._opens_us:
            self._slide()

    def _hear(self) -> None:
        """Only a robot at rest is heard, and not through a wall."""
        (now_us, pose), layout = self._world.latest, self._maze.layout
        if not self._world.at_rest:
            return
        for index, door in enumerate(layout.doors):
            way = shapely.LineString([pose[:2], door.leaf(0).centroid])
            if way.length <= REACH_MM and not way.intersects(layout.walls):
                self._opens_us.setdefault(index, now_us + door.delay_s * 1e6)

    def _slide(self) -> None:
        now_us, maze = self._world.latest[0], self._maze
        opened = maze.opened[:]
        for index, opens_us in self._opens_us.items():
            steps = math.floor((now_us - opens_us) / 1e6 / SLIDE_S * _SLIDE_STEPS)
            opened[index] = min(max(steps / _SLIDE_STEPS, 0), 1)
        if opened != maze.opened:
            self._maze = Maze(maze.name, maze.layout, opened)
            self._world.refurnish(self._maze)
