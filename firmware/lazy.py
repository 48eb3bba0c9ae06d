"""Code that is in memory only while it is needed.

What is in standby/ runs only with the wheels off: an import takes longer than a tick. It is dropped
when a run begins, which leaves the heap to the mission.
"""

import gc
import sys

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_STANDBY_BYTES = const(32000)

profile_name = "vacuum"  # main.py sets the board's: one of ours, or a module's whole name
lasting: "list[str]" = []  # the modules that were loaded at boot; a mission's come and go


def load(module: str) -> "Any":
    return __import__(module, None, None, ("",))


def standby(module: str) -> "Any":
    return load("firmware.standby." + module)


def profile() -> "Any":
    """What this robot adds to the firmware: standby/profile.py, unless its board names another."""
    if profile_name in ("vacuum", "lidar", "sonar", "create"):
        return standby("profile")
    return load(profile_name) if "." in profile_name else standby("profiles." + profile_name)


def drop_standby() -> None:
    if "firmware.standby" in sys.modules:
        delattr(sys.modules["firmware"], "standby")
        for name in list(sys.modules):
            if name.startswith("firmware.standby"):
                del sys.modules[name]
    if "fsm.assembly" in sys.modules:
        drop("fsm.assembly")
    gc.collect()


def is_crowded() -> bool:
    """Whether standby is not in memory, and would not fit."""
    if "firmware.standby" in sys.modules or not hasattr(gc, "mem_free"):
        return False
    gc.collect()
    return gc.mem_free() < _STANDBY_BYTES


def logic() -> "list[str]":
    return [name for name in sys.modules if name.startswith(("fsm.", "nav.", "control."))]


def drop_mission(unless: str = "") -> None:
    """Its code goes once nothing holds it, as the heap has room for only one."""
    # A module goes before the package that holds it.
    for name in () if "fsm." + unless in sys.modules else sorted(logic(), reverse=True):
        if name not in lasting:
            drop(name)


def drop(name: str) -> None:
    package, _, module = name.rpartition(".")
    del sys.modules[name]
    delattr(sys.modules[package], module)


def collect_often(often: bool, garbage_bytes: int = 2048) -> None:
    """Otherwise an import's garbage fills the heap, and what is kept lies scattered all over it."""
    gc.threshold(garbage_bytes if often else -1)


def mission(name: str, *more: object) -> "Callable[[Any], Any]":
    """A job that imports its mission when it is called, which is after standby has made way."""

    def job(rover: "Any") -> "Any":
        module = load("fsm." + name)
        gc.collect()  # what the mission makes can go where the import's buffers were
        return module.mission(rover, *more)

    return job
