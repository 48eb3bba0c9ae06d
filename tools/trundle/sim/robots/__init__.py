"""The robots other than the Mecanum vacuum: robots/BOARD.py holds a WORLD, a kind of World."""

import importlib
import pkgutil

from trundle.sim.world import World


def world_for(board: str) -> type[World]:
    """A board that we do not know is taken to be on the vacuum."""
    if board not in (module.name for module in pkgutil.iter_modules(__path__)):
        return World
    kind: type[World] = importlib.import_module(f"{__name__}.{board}").WORLD
    return kind
