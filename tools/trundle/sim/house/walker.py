"""Someone who stands about in the room for a while, and goes away again."""

import math
from typing import NamedTuple

from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.house.furnishings import free_spot
from trundle.sim.worlds.room import Post

STAYS_US, EVERY_US = 6_000_000, 20_000_000
LEAST_AWAY_MM = 650.0  # from the robot's centre to that of either foot, as they arrive
_TRIES = 200


class Visit(NamedTuple):
    t_us: int
    feet: tuple[Post, Post]


class Walker:
    def __init__(self, body: Body, seed: int) -> None:
        self.visits: list[Visit] = []
        self._body, self._rng = body, stream(seed, "house walker")
        self._radius_mm = self._rng.uniform(40, 60)
        self._comes_us = int(self._rng.uniform(0, EVERY_US))

    def attend(self) -> None:
        """Called after each of the body's frames."""
        body = self._body
        if body.until_us >= self._comes_us:
            self._comes_us += EVERY_US
            if feet := self._place():
                self.visits.append(Visit(body.until_us, feet))
                body.receive(feet)
        elif body.visitors and body.until_us >= self.visits[-1].t_us + STAYS_US:
            body.receive(())

    def _place(self) -> tuple[Post, Post] | None:
        """None when the room has no such place, and then nobody comes."""
        rng, room, robot = self._rng, self._body.solid, self._body.trail[-1][:2]
        for _ in range(_TRIES):
            if first := free_spot(rng, room, room.outline, self._radius_mm):
                apart_mm, angle = rng.uniform(150, 300), rng.uniform(0, math.tau)
                x, y = first.x + apart_mm * math.cos(angle), first.y + apart_mm * math.sin(angle)
                feet = first, Post(x, y, first.radius)
                away_mm = min(math.dist(foot[:2], robot) for foot in feet)
                if away_mm >= LEAST_AWAY_MM and room.has_space(*feet[1]):
                    return feet
        return None
