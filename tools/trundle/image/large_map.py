"""Gives a chip with the heap for it the large grid: see nav/map/grid.py.

Viper takes a pointer's width and a constant only as they are spelt, so the build respells them.
"""

import re

MOST_TILES = 576  # 151 m², of which a ragged flat wastes a third along its walls
_START_MM = 24576
_REACH_MM = 20480
_BAND_MM = 4096

_CONSTANTS = {
    "nav/map/grid.py": {"_TILES": MOST_TILES, "_MOST_MM": _START_MM + _REACH_MM},
    "nav/map/occupancy.py": {"_LAST_BAND": (_START_MM + _REACH_MM) // _BAND_MM, "_PAST_HIT_MM": 60},
    "nav/estimate/differential_pose.py": {"_LANDMARK_STATES": 0},
    "nav/map/zones.py": {"_MOST_ZONES": 16, "_FARTHEST_MM": _REACH_MM},
    "nav/estimate/pose.py": {"START_MM": _START_MM},
}
_POINTER = re.compile(r"(?<=\btiles: )ptr8\b|\bptr8(?=\(tiles\))")
_IMPORT = re.compile(r"^from filters\.native import (?!.*\bptr16\b).*\bptr8\b", re.MULTILINE)


def enlarged(path: str, text: str) -> str:
    """One of the robot's modules, with each line left at its number."""
    for name, value in {"_?LARGE": 1, **_CONSTANTS.get(path, {})}.items():
        text = re.sub(rf"(?m)^({name} = const\()\d+", rf"\g<1>{value}", text)
    text, pointers = _POINTER.subn("ptr16", text)
    return _IMPORT.sub(r"\g<0>, ptr16", text) if pointers else text
