"""The `chip` command: the chip's memory and speed, for `trundle check --report`."""

import gc
import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.loop import Firmware

_TICKS = 50
_PASSES = 200


def chip(firmware: "Firmware", _words: "list[str]") -> "Generator[None, None, str]":
    ticks_ms = []
    yield  # this tick imported us, so the next is late
    yield
    for _ in range(_TICKS):
        yield
        ticks_ms.append(firmware.dt_ms)
    began = time.ticks_us()
    gc.collect()
    collected = time.ticks_us()
    free_bytes, used_bytes = gc.mem_free(), gc.mem_alloc()
    return (
        "micropython={}.{}.{} platform={} ".format(*sys.implementation.version[:3], sys.platform)
        + f"heap_bytes={free_bytes + used_bytes} free_bytes={free_bytes} "
        + f"collect_us={time.ticks_diff(collected, began)} work_us={_work_us()} "
        + f"mean_tick_us={sum(ticks_ms) * 1000 // _TICKS} worst_tick_ms={max(ticks_ms)}"
    )


def _work_us() -> int:
    """A fixed job. It calls on many parts of the interpreter, so a slow flash shows."""
    cells, names = bytearray(8), {"a": 1}
    began = time.ticks_us()
    for i in range(_PASSES):
        cells[i & 7] = max(min(abs(i * i // 7 - names["a"]), 255), len(cells))
        names["a"] = int(isinstance(cells, bytearray)) + sum(cells) % 5
    return time.ticks_diff(time.ticks_us(), began)
