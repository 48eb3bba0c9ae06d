"""Finds tracebacks among the lines that a robot has printed."""

import re
from collections.abc import Iterable, Iterator

_SIMULATOR_FRAME = re.compile(r'  File "(.*[/\\])?guest[/\\]\w+\.py"')
_FIRST_LINE = "Traceback (most recent call last):"


def tracebacks(lines: Iterable[str]) -> Iterator[str]:
    """Without the simulator's own frames. The last may be cut short."""
    found: list[str] = []
    for text in lines:
        if found and not _SIMULATOR_FRAME.match(text):
            found.append(text)
            if not text.startswith(" "):
                yield "\n".join(found)
                found = []
        elif not found and text.endswith(_FIRST_LINE):
            found.append(_FIRST_LINE)
    if found:
        yield "\n".join(found)
