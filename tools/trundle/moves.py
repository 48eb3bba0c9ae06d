"""Lets a program import the laptop's modules under the names that earlier releases gave them."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A name that one line gives may be moved again by another.
MOVES = {
    "trundle.build": "trundle.image.build",
    "trundle.lidar.picture": "trundle.sim.pictures.explore",
    "trundle.shrink": "trundle.image.shrink",
    "trundle.sim.analog": "trundle.sim.devices.analog",
    "trundle.sim.arena": "trundle.sim.worlds.arena",
    "trundle.sim.bus": "trundle.sim.devices.bus",
    "trundle.sim.ceiling": "trundle.sim.scores.ceiling",
    "trundle.sim.compass": "trundle.sim.devices.compass",
    "trundle.sim.create": "trundle.sim.devices.create",
    "trundle.sim.devices.create.hills": "trundle.sim.worlds.hill.shapes",
    "trundle.sim.devices.create.picture": "trundle.sim.pictures.hill",
    "trundle.sim.devices.create.terrain": "trundle.sim.worlds.hill.terrain",
    "trundle.sim.fan": "trundle.sim.worlds.fan",
    "trundle.sim.floorplan": "trundle.sim.worlds.floorplan",
    "trundle.sim.goto_picture": "trundle.sim.pictures.goto",
    "trundle.sim.lidar": "trundle.sim.devices.lidar",
    "trundle.sim.mapfile": "trundle.sim.worlds.mapfile",
    "trundle.sim.maze": "trundle.sim.worlds.maze",
    "trundle.sim.mpu": "trundle.sim.devices.mpu",
    "trundle.sim.picture": "trundle.sim.pictures.cover",
    "trundle.sim.polygon": "trundle.sim.worlds.polygon",
    "trundle.sim.port": "trundle.sim.devices.port",
    "trundle.sim.robots": "trundle.compat.sim_robots",
    "trundle.sim.room": "trundle.sim.worlds.room",
    "trundle.sim.rooms": "trundle.sim.worlds.rooms",
    "trundle.sim.score": "trundle.sim.scores.errors",
    "trundle.sim.sonar": "trundle.sim.devices.sonar",
    "trundle.sim.summary": "trundle.sim.scores.summary",
    "trundle.sim.sweep": "trundle.sim.scores.swept_floor",
    "trundle.sim.worlds.maze.picture": "trundle.sim.pictures.maze",
    "trundle.tighten": "trundle.image.tighten",
}


def present_name(name: str) -> str | None:
    """None for a module that has not moved. A package takes its modules with it."""
    for old, new in MOVES.items():
        if f"{name}.".startswith(f"{old}."):
            return new + name.removeprefix(old)
    return None


def keep_released_names(namespace: dict[str, Any]) -> None:
    """Lets a module still give the names that it has lost, which compat/names.py holds."""
    module = namespace["__name__"]

    def released(name: str) -> Any:
        lost = (
            {} if name[0] == "_" else importlib.import_module("trundle.compat.names").LOST[module]
        )
        if name not in lost:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return lost[name]

    namespace["__getattr__"] = released


class Forwarder(MetaPathFinder, Loader):
    """Makes the old name another name for the very same module."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if present_name(fullname) else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(str(present_name(module.__name__)))
