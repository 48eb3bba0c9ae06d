"""The command that starts the mission `goto`: it checks the map, and judges the goal.

Its job runs once standby has been dropped, so this module must hold on to none of standby.
"""

import gc

from firmware import lazy
from firmware.problem import Problem
from firmware.standby.parts import PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.commands import Firmware

_SPARE_MM = 25  # round the robot's turning circle, at the goal
_GARBAGE_BYTES = 1024  # between collections, as the heap is never fuller than in this command


def goto(firmware: "Firmware", words: "list[str]") -> str:
    if "large_map" in PARTS:
        if on_grid := lazy.standby("grid_goto").goto(firmware, *_split(words)):
            return str(on_grid)
    lazy.collect_often(True, _GARBAGE_BYTES)
    stored_map = lazy.standby("stored_map")
    stored_map.verify(stored_map.FILE)
    x_mm, y_mm, rest = _split(words)
    options = firmware.settings.copy()
    options.update(lazy.standby("settings").assignments(rest))
    options["record"] = options["return_home"] = 0  # a trace has no map to be replayed on
    lazy.drop_mission(unless="goto")
    rover = firmware.rover
    stored_map.judge_goal(x_mm, y_mm, rover.chassis.radius_mm + _SPARE_MM)
    with open(stored_map.FILE, "rb") as file:
        header = stored_map.read_header(file)
        body = stored_map.FILE, file.tell(), stored_map.TILE_BYTES
    del file  # closed or not, it holds a buffer of 1 kB
    # One module goes before the next comes.
    stored_map.__dict__.clear()
    lazy.drop("firmware.standby.stored_map")
    rover.release()
    gc.collect()
    launch = lazy.standby("launch").launch

    def job(rover: "Any") -> "Any":
        load = lazy.standby("goto_job").load  # the rest of standby has made way by now
        lazy.drop_standby()
        lazy.collect_often(True)
        return load(rover, header, body, x_mm, y_mm)

    answer: str = launch(firmware, "goto", job, options, new_map=True)
    firmware.run.coast_ms = 0  # or the last run's mapper would go on
    return answer


def _split(words: "list[str]") -> "tuple[int, int, list[str]]":
    """The goal, bare or named, and the other words."""
    given, rest, bare = {}, [], ["x_mm", "y_mm"]
    for word in words:
        if word[:5] in ("x_mm=", "y_mm="):
            given[word[:4]] = word[5:]
        elif "=" not in word and bare:
            given[bare.pop(0)] = word
        else:
            rest.append(word)
    whole = lazy.standby("settings").whole
    try:
        return whole(given["x_mm"]), whole(given["y_mm"]), rest
    except (KeyError, ValueError):
        raise Problem("no_goal", "goto needs a goal", "give x_mm= y_mm= in whole numbers")
