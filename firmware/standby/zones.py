"""Commands that fence off floor, or choose the floor to clean."""

from firmware.problem import Problem
from firmware.standby.settings import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from firmware.commands import Firmware

    Listing = Generator[str, None, str]

_KEYS = ("x0_mm", "y0_mm", "x1_mm", "y1_mm")


def keepout(firmware: "Firmware", words: "list[str]") -> "Listing":
    return _add(firmware, "keep_out", firmware.rover.zones.keep_out, words)


def area(firmware: "Firmware", words: "list[str]") -> "Listing":
    return _add(firmware, "area", firmware.rover.zones.clean_only, words)


def zones(firmware: "Firmware", words: "list[str]") -> "Listing":
    if words == ["clear"]:
        firmware.rover.zones.clear()
        firmware.run.note("no_zones")
    elif words:
        raise Problem("bad_argument", f"zones cannot {words[0][:30]}", "type zones, or zones clear")
    return _list(firmware)


def _add(
    firmware: "Firmware", kind: str, add: "Callable[..., object]", words: "list[str]"
) -> "Listing":
    corners = _corners(words)
    try:
        add(*corners)
    except ValueError as error:
        raise Problem("bad_zone", str(error))
    firmware.run.note(kind, *corners)
    return _list(firmware)


def _corners(words: "list[str]") -> "list[int]":
    """Four numbers: bare and in order, or named and in any order."""
    given = {}
    for key, word in zip(_KEYS, words):
        parts = word.split("=", 1)
        given[parts[0] if parts[1:] else key] = parts[-1]
    try:
        if len(words) == 4:
            return [whole(given[key]) for key in _KEYS]
    except (KeyError, ValueError):
        pass
    remedy = "give x0_mm= y0_mm= x1_mm= y1_mm= in whole numbers"
    raise Problem("bad_argument", "a zone needs two opposite corners", remedy)


def _list(firmware: "Firmware") -> "Listing":
    known = firmware.rover.pilot.guard.zones  # None until the first is made, to save memory
    rects = known.rects if known else []
    for rect in rects:
        yield "zone kind=%s x0_mm=%d y0_mm=%d x1_mm=%d y1_mm=%d" % rect
    return f"zones={len(rects)}"
