"""The command that starts the mission `goto`: it checks the map, and judges the goal."""

from firmware import lazy
from firmware.problem import Problem
from firmware.standby.goto_job import goto_job
from firmware.standby.launch import launch
from firmware.standby.settings import assignments, whole
from firmware.standby.stored_map import FILE, TILE_BYTES, read_header, read_walls, verify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Firmware

_SPARE_MM = 25  # round the robot's turning circle, at the goal


def goto(firmware: "Firmware", words: "list[str]") -> str:
    verify(FILE)
    x_mm, y_mm, rest = _split(words)
    options = firmware.settings.copy()
    options.update(assignments(rest))
    options["record"] = options["return_home"] = 0  # a trace has no map to be replayed on
    lazy.drop_mission(unless="goto")
    rover = firmware.rover
    _judge(x_mm, y_mm, rover.chassis.radius_mm + _SPARE_MM)
    rover.release()  # the heap is never fuller than in this function
    with open(FILE, "rb") as file:
        header = read_header(file)
        job = goto_job(header, (FILE, file.tell(), TILE_BYTES), x_mm, y_mm)
    answer = launch(firmware, "goto", job, options, new_map=True)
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


def _judge(x_mm: int, y_mm: int, need_mm: int) -> None:
    """Raises Problem if the robot could not stand there."""
    least, sides = 1 << 28, 0
    with open(FILE, "rb") as file:
        count, _, shift_x, shift_y, _ = read_header(file)
        for x0, y0, cos, sin, mm in read_walls(file, count):
            dx, dy = x_mm + shift_x - x0, y_mm + shift_y - y0
            along, height = dx * cos + dy * sin >> 14, dy * cos - dx * sin >> 14
            least = min(least, height * height + (along - max(0, min(mm, along))) ** 2)
            sides |= (dx >= 0) | (dx <= 0) << 1 | (dy >= 0) << 2 | (dy <= 0) << 3
        x, y = x_mm + shift_x, y_mm + shift_y
        floor = False
        while tile := file.read(TILE_BYTES):
            if len(tile) == TILE_BYTES and tile[0] | tile[1] << 8 == y >> 9 << 6 | x >> 9:
                floor = tile[66 + (y >> 6 & 7)] >> (x >> 6 & 7) & 1 == 1
    remedy = f"choose open floor, {need_mm} mm or more from any wall"
    if sides != 15:
        raise Problem("goal_outside", "the goal is outside the map", remedy)
    if not floor:
        raise Problem("goal_in_wall", "the goal is inside a wall, or behind one", remedy)
    if least < need_mm * need_mm:
        raise Problem("goal_too_near", "the robot would not fit so near to a wall", remedy)
