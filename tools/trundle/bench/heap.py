"""The suite that imports the image's modules one by one on the chip, and weighs each."""

import ast
import dataclasses
import graphlib
from collections.abc import Iterator

from trundle.bench.figure import Column, Figure, Report, Table
from trundle.bench.options import Options
from trundle.build import NEVER_COMPILED, make_image
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs

_SCRIPT = """
import gc, time
def free():
    gc.collect()
    return gc.mem_free()
def weigh(name, make):
    before, began = free(), time.ticks_us()
    kept = make()
    us = time.ticks_diff(time.ticks_us(), began)
    print("weighed name=%s bytes=%d us=%d" % (name, before - free(), us))
    return kept
time.sleep_ms(200)  # for USB to connect
print("began free=%d" % free())
for name in MODULES:
    weigh(name, lambda: __import__(name))
import boards.pico, fsm.rover
board = weigh("Vacuum()", boards.pico.make)
rover = weigh("Rover()", lambda: fsm.rover.Rover(board.chassis))
print("ended free=%d" % free())
"""


def heap(options: Options) -> Iterator[Report]:
    image, modules = make_image("pico"), import_order(make_image("pico", source=True).files)
    script = f"MODULES = {tuple(modules)!r}{_SCRIPT}".encode()
    image = dataclasses.replace(image, files=image.files | {"main.py": script})
    with open_session(image=image, chip=options.chip) as session:
        began, ended = (pairs(session.wait_for(word, 30).text) for word in ("began", "ended"))
        weighed = [pairs(line) for line in session.lines() if line.startswith("weighed")]
    rows = [
        {"name": each["name"], "bytes": int(each["bytes"]), "seconds": int(each["us"]) / 1e6}
        for each in sorted(weighed, key=lambda each: -int(each["bytes"]))
    ]
    figures = [
        Figure("free before the first import", int(began["free"]), "kB"),
        Figure("free with every module, the board and the rover", int(ended["free"]), "kB"),
        Figure("size of the image", sum(map(len, make_image("pico").files.values())), "kB"),
    ]
    columns = Column("bytes", "heap", "B"), Column("seconds", "time", "ms")
    method = (
        "each module of board pico is imported on the chip after those that it needs, "
        "between two collections; a run loads only some of them"
    )
    yield Report("heap", method, figures, [Table("modules", "Each module", columns, rows)])


def import_order(sources: dict[str, bytes]) -> list[str]:
    """Every module, after those that it imports at its top level."""
    texts = {
        name.removesuffix(".py").replace("/", "."): text
        for name, text in sources.items()
        if name not in NEVER_COMPILED
    }
    needs = {}
    for module, text in texts.items():
        named = set()
        for node in ast.parse(text).body:
            if isinstance(node, ast.Import):
                named |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                named |= {str(node.module), *(f"{node.module}.{a.name}" for a in node.names)}
        needs[module] = sorted(named & texts.keys())
    return list(graphlib.TopologicalSorter(needs).static_order())
