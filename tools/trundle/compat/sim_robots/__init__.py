"""`trundle.sim.robots`: a kind of World for each of our robots."""

import importlib

from trundle.sim.world import World


def world_for(profile: str) -> type[World]:
    if profile not in ("create", "lidar", "sonar"):
        return World
    kind: type[World] = importlib.import_module(f"{__name__}.pico_{profile}").WORLD
    return kind
