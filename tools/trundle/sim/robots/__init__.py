"""The robots other than the vacuum: robots/pico_PROFILE.py holds a WORLD, a kind of World."""

import importlib
import pkgutil

from trundle.sim.world import World


def world_for(profile: str) -> type[World]:
    """A kind of robot that we do not know is taken to be the vacuum."""
    name = f"pico_{profile}"
    if name not in (module.name for module in pkgutil.iter_modules(__path__)):
        return World
    kind: type[World] = importlib.import_module(f"{__name__}.{name}").WORLD
    return kind
