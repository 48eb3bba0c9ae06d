"""The words for an exception in a user's mission: the user's own file and line come first."""

import io
import sys

from firmware.problem import Problem

_MOST_CALLERS = 2
_MOST_CHARACTERS = 120


def explain(
    error: BaseException, remedy: str, folder: str, file: str, loop: "tuple[int, int]"
) -> Problem:
    """With a `remedy`, the error's first argument is the whole cause.

    `loop` is the lines of a `while` whose condition was running: MicroPython blames its last line.
    """
    cause = error.args[0] if remedy else f"{type(error).__name__}: {error}"[:_MOST_CHARACTERS]
    places = []
    for name, line in reversed(_places(error, folder, file)):
        if loop[0] <= line <= loop[1]:
            line, loop = loop[0], (0, 0)
        places.append(f"{name}, line {line}")
    why = " < ".join([f"{places[0] if places else file}: {cause}"] + places[1 : 1 + _MOST_CALLERS])
    name = "memory" if isinstance(error, MemoryError) else "exception"
    return Problem(name, why, remedy or _remedy(error))


def _places(error: BaseException, folder: str, file: str) -> "list[tuple[str, int]]":
    """The lines of the user's that were running, the innermost last."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    places = []
    for line in trace.getvalue().replace("\\", "/").split("\n"):
        path, found, rest = line.partition('", line ')
        if found and (folder + "/" in path or path.endswith(folder + ".py")):
            inside = path[path.rfind(folder) + len(folder) + 1 :]
            own_name = file if inside in ("__init__.py", "py") else inside
            places.append((own_name, int(rest.split(",")[0])))
    return places


def _remedy(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "keep fewer and smaller lists"
    if isinstance(error, TypeError) and "float" in str(error):
        return "the robot counts in whole numbers; use round() or //"
    if isinstance(error, KeyError):
        return "mend that line; an option must be in PARAMETERS, and an outcome in its table"
    return "mend that line, and try again"
