"""The command that starts the mission `goto`: it checks the map, and judges the goal."""

import gc

from firmware import lazy
from firmware.problem import Problem
from firmware.standby.settings import assignments, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Firmware

_SPARE_MM = 25  # round the robot's turning circle, at the goal


def goto(firmware: "Firmware", words: "list[str]") -> str:
    stored_map = lazy.standby("stored_map")
    stored_map.verify(stored_map.FILE)
    x_mm, y_mm, rest = _split(words)
    options = firmware.settings.copy()
    options.update(assignments(rest))
    options["record"] = options["return_home"] = 0  # a trace has no map to be replayed on
    lazy.drop_mission(unless="goto")
    rover = firmware.rover
    stored_map.judge_goal(x_mm, y_mm, rover.chassis.radius_mm + _SPARE_MM)
    with open(stored_map.FILE, "rb") as file:
        header = stored_map.read_header(file)
        body = stored_map.FILE, file.tell(), stored_map.TILE_BYTES
    # The heap is never fuller than in this function, so one module goes before the next comes.
    stored_map.__dict__.clear()
    lazy.drop("firmware.standby.stored_map")
    rover.release()
    gc.collect()
    launch = lazy.standby("launch").launch
    job = lazy.standby("goto_job").goto_job(header, body, x_mm, y_mm)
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
    try:
        return whole(given["x_mm"]), whole(given["y_mm"]), rest
    except (KeyError, ValueError):
        raise Problem("no_goal", "goto needs a goal", "give x_mm= y_mm= in whole numbers")
