"""Finds a world by its name or its file, and a place to start in it."""

import inspect
import math
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import shapely
from numpy.random import Generator

from trundle.errors import BadInput
from trundle.moves import keep_released_names
from trundle.sim.chance import stream
from trundle.sim.footprint import Footprint
from trundle.sim.worlds.generate import WORLDS
from trundle.sim.worlds.room import Pose, Room

__all__ = ["WORLDS", "add_worlds", "all_worlds", "choose_world", "free_pose", "make_room"]

# Draws a room from a random generator. One with a parameter `footprint` is given the robot's.
Maker = Callable[..., Room]
_added: dict[str, Maker] = {}


def add_worlds(worlds: Mapping[str, Maker]) -> None:
    _added.update(worlds)


def all_worlds() -> dict[str, Maker]:
    """With those of the other missions, which are slower to import."""
    from trundle.sim.worlds import arena
    from trundle.sim.worlds.hill import terrain
    from trundle.sim.worlds.maze import generate

    return {**WORLDS, **arena.WORLDS, **terrain.WORLDS, **generate.WORLDS, **_added}


def choose_world(
    name: str, scale_m: float | None = None, warn: Callable[[str], None] = warnings.warn
) -> str | Room:
    """A named world stays a name, for each seed to draw. A floor plan is read now."""
    if name in WORLDS or name in all_worlds():
        if scale_m is not None:
            raise BadInput(f"--scale is for a bare image, not for the world {name}")
        return name
    if not os.path.isfile(name):
        raise BadInput(
            f"no world {name!r}; choose from {', '.join(all_worlds())}, or give a floor plan's file"
        )
    if name.lower().endswith(".toml"):
        from trundle.sim.worlds.furniture import read_furnished

        if scale_m is not None:
            raise BadInput(f"--scale is for a bare image; {name} is in millimetres")
        return read_furnished(Path(name))
    if name.lower().endswith(".json") and scale_m is None:
        from trundle.sim.worlds.polygon import read_floor_and_drop

        outline, drop = read_floor_and_drop(Path(name))
        return Room(Path(name).name, outline, drop=drop)
    from trundle.sim.worlds.floorplan import room_of
    from trundle.sim.worlds.mapfile import read_grid
    from trundle.sim.worlds.maze.micromouse import looks_like_maze, read_maze

    if looks_like_maze(Path(name)):
        if scale_m is not None:
            raise BadInput("--scale is for a bare image; a maze's cells are 0.6 m")
        return read_maze(Path(name))
    grid = read_grid(Path(name), scale_m)
    if grid.note:
        warn(grid.note)
    return room_of(grid, Path(name).name)


def make_room(name: str, seed: int, footprint: Footprint | None = None) -> Room:
    chosen = choose_world(name)
    if isinstance(chosen, Room):
        return chosen
    make, rng = WORLDS.get(name) or all_worlds()[name], stream(seed, "room")
    fitted = "footprint" in inspect.signature(make).parameters
    room = make(rng, footprint=footprint) if fitted else make(rng)
    room.name = name
    return room


def free_pose(room: Room, rng: Generator, footprint: Footprint | None = None) -> Pose:
    """Anywhere in the start zone with space to turn round, at any heading."""
    footprint = footprint or Footprint()
    zone, space_mm = room.start_zone_for(footprint), footprint.start_space
    shapely.prepare(zone)
    left, bottom, right, top = zone.bounds
    for _ in range(0 if zone.is_empty else 20_000):
        x, y = rng.uniform(left, right), rng.uniform(bottom, top)
        if shapely.contains_xy(zone, x, y) and room.has_space(x, y, space_mm):
            return x, y, rng.uniform(-math.pi, math.pi)
    raise BadInput(
        f"{room.name} has {room.floor.area / 1e6:.2f} square metres of floor, but the robot needs "
        f"a free circle {2 * space_mm:.0f} mm across to start in; check the plan's scale"
    )


keep_released_names(globals())
