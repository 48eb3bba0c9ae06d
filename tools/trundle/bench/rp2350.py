"""Bounds an RP2350 robot's time by the slower RP2040's, and measures its heap there."""

import re
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from trundle.bench import profile
from trundle.bench.chip import profiled_run
from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.heap.supply import OLDEST_VERSION, free_at_boot
from trundle.image.build import ROBOT_ROOT
from trundle.sim.batch import cores
from trundle.sim.chip.node import find_emulator, find_node
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.run import Plan
from trundle.sim.stock import stock

BOARDS = ("kit", "xrp", "roomba")
SPARE = 0.25  # of the CPU's time, and of the heap
_SECONDS = 30
_RP2040_MHZ, _RP2350_MHZ = 125, 150
_XRP_PINS = dict(zip((34, 35, 32, 33, 38, 39, 46, 36), (18, 19, 16, 17, 6, 7, 26, 15)))


def rp2350(board: str, options: Options) -> Iterator[Report]:
    assert options.chip
    version, seeds = read_uf2(options.chip).version, options.seeds(1)
    find_node(), find_emulator()  # before the workers, so that it is installed once
    seconds = options.seconds or _SECONDS
    with tempfile.TemporaryDirectory(prefix="trundle-") as folder:
        path = Path(folder, f"{board}_emulated.toml")
        path.write_text(_on_rp2040_pins((ROBOT_ROOT / f"boards/{board}.toml").read_text("utf-8")))
        plan = Plan(world=options.world, board=str(path), chip=options.chip, timeout_s=seconds)
        with ProcessPoolExecutor(min(options.jobs or cores(), len(seeds))) as pool:
            results = list(pool.map(profiled_run, [plan] * len(seeds), seeds))
    heap_bytes = free_at_boot(stock(board).chip, OLDEST_VERSION)
    used_bytes = free_at_boot("pico2", OLDEST_VERSION) - min(r["min_free_heap"] for r in results)
    cpu, tick = (
        percentile((r[key] or None for r in results), 100) for key in ("cpu", "worst_tick")
    )
    bound = cpu and cpu * _RP2040_MHZ / _RP2350_MHZ
    figures = [
        Figure("runs that ended in a fault", sum(r["end"] == "fault" for r in results), most=0),
        Figure("highest busy share of the RP2040", cpu, "%"),
        Figure("the bound on an RP2350's, by its clock alone", bound, "%", most=1 - SPARE),
        Figure("longest time between motor updates", tick, "ms"),
        Figure("least free heap, garbage counted as used", heap_bytes - used_bytes, "kB"),
        Figure("the same, as a share", 1 - used_bytes / heap_bytes, "%", least=SPARE),
    ]
    method = (
        f"the first {seconds:g} s of cover by {board}, {options.describe(seeds)}, on MicroPython "
        f"{version} and an emulated RP2040 at {_RP2040_MHZ} MHz that is given a Pico 2's heap"
        + ", with other pins and no encoders" * bool(stock(board).drive.encoders)
        + f"; the bound takes {_RP2350_MHZ} MHz, and gives no credit for the faster core"
    )
    tables = profile.tables([result["profile"] for result in results], options.functions)
    yield Report(f"{board}_chip", method, figures, tables)


def _on_rp2040_pins(text: str) -> str:
    """The XRP has pins that an RP2040 lacks, and the emulator plays no encoder's edges."""
    if 'chip = "xrp"' not in text:
        return text
    text = re.sub(r"(?m)^encoders = .*\n", "", text.replace('chip = "xrp"', 'chip = "pico2"'))

    def move(line: re.Match[str]) -> str:
        return re.sub(r"\d+", lambda pin: str(_XRP_PINS.get(int(pin[0]), pin[0])), line[0])

    return re.sub(r"(?m)^(pins?|sda|scl) = .*", move, text)
