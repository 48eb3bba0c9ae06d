"""The suites that weigh each module on the emulated chip, and forecast an RP2350's heap."""

import ast
import dataclasses
import graphlib
from collections.abc import Iterator

from trundle.bench.figure import Column, Figure, Report, Table
from trundle.bench.options import Options
from trundle.heap.forecast import forecast
from trundle.heap.supply import OLDEST_VERSION, RP2350_SPARE, chip_of, free_at_boot, psram_bytes
from trundle.image.build import NEVER_COMPILED, make_image
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs

# These and what they import. The whole image does not fit at once, and never has to.
_IN_A_RUN = (
    *("boards.pico", "firmware.link.console", "firmware.loop", "firmware.sensing.rangers"),
    *("fsm.cover", "fsm.reports.ranger_map", "fsm.rover", "nav.rangers.mapper"),
)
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
    image = make_image("pico")
    modules = import_order(make_image("pico", source=True).files, _IN_A_RUN)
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
        Figure("free with these modules, the board and the rover", int(ended["free"]), "kB"),
        Figure("size of the image", sum(map(len, make_image("pico").files.values())), "kB"),
    ]
    columns = Column("bytes", "heap", "B"), Column("seconds", "time", "ms")
    method = (
        "each module that a run of cover holds is imported on the chip after those that it needs, "
        "between two collections"
    )
    yield Report("heap", method, figures, [Table("modules", "Each module", columns, rows)])


def heap_rp2350(options: Options) -> Iterator[Report]:
    figures = []
    for board in ("kit", "xrp", "roomba"):
        image = make_image(board)
        heap, free_bytes = forecast(image, board), free_at_boot(chip_of(image), OLDEST_VERSION)
        figures.append(Figure(f"{board}: free at boot", free_bytes, "kB"))
        for mission, need in heap.needs.items():
            spare = 1 - need / free_bytes
            figures.append(Figure(f"{board}: spare in {mission}", spare, "%", least=RP2350_SPARE))
        if slow_bytes := psram_bytes(chip_of(image)):
            spare = 1 - heap.needs[heap.hungriest] / (free_bytes - slow_bytes)
            figures.append(Figure(f"{board}: least spare without its PSRAM", spare, "%", least=0))
    method = (
        "the forecast of trundle build: each mission is started in the simulator, its objects are "
        "counted at their sizes on a 32-bit chip, and the code and names of the modules that it "
        "holds are added; the heap is that of internal RAM; on the XRP it is less a radio's share, "
        "and plus the least PSRAM that MicroPython detects"
    )
    yield Report("heap_rp2350", method, figures)


def import_order(sources: dict[str, bytes], roots: tuple[str, ...] = ()) -> list[str]:
    """Every module, or all that `roots` need, after those that it imports at its top level."""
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
    order = list(graphlib.TopologicalSorter(needs).static_order())
    wanted = set(roots or order)
    for module in reversed(order):
        wanted.update(needs[module] if module in wanted else ())
    return [module for module in order if module in wanted]
