"""The words and tables that every mission's account of its runs is made of."""

import collections
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

Result = dict[str, Any]
Row = tuple[str, Iterable[float | None], float]  # its name, a value for each run, and their scale
_CHIP_KEYS = ("cpu", "worst_tick", "min_free_heap")
_MOST_SEEDS = 12


def ending(result: Result) -> str:
    return f"fault {result['fault']}" if result["fault"] else str(result["end"])


def one_line(result: Result, *parts: str) -> str:
    """A mission's own figures, between how the run ended and what it cost a chip."""
    opening = f"seed {result['seed']}: {ending(result)} after {result['seconds']:.1f} s"
    if result["end"] != "done" and (off_s := result.get("motors_off_seconds")) is not None:
        parts += (f"motors off {off_s * 1000:.0f} ms after the fault",)
    chip = (f"{key} {result[key]}" for key in _CHIP_KEYS if key in result)
    return ", ".join((opening, *parts, *chip))


def column(results: Sequence[Result], key: str) -> list[float | None]:
    return [result.get(key) for result in results]


def spread(runs: int, *rows: Row) -> list[str]:
    """A table of percentiles. Runs that lack a value are left out of its row."""
    lines = [f"{runs} runs".ljust(24) + "   least     5 %  median    95 %    most"]
    for name, values, scale in rows:
        if known := [value for value in values if value is not None]:
            figures = np.percentile(known, (0, 5, 50, 95, 100)) * scale
            missing = f"  ({len(known)} runs)" if len(known) < runs else ""
            lines.append(f"{name:24}" + "".join(f"{figure:8.1f}" for figure in figures) + missing)
    return lines


def endings(results: Sequence[Result]) -> str:
    ends = collections.defaultdict(list)
    for result in results:
        ends[ending(result)].append(result)
    counted = (f"{end} {len(of)}{'' if end == 'done' else _seeds(of)}" for end, of in ends.items())
    return "ends: " + ", ".join(counted)


def tally(name: str, results: Sequence[Result], counts: Callable[[Result], object]) -> str:
    counted = [result for result in results if counts(result)]
    return f"{name}: {len(counted)}{_seeds(counted)}"


def contacts(results: Sequence[Result]) -> str:
    return tally("runs with a contact", results, lambda result: result["contacts"])


def _seeds(results: Sequence[Result]) -> str:
    named = " ".join(str(result["seed"]) for result in results[:_MOST_SEEDS])
    return f" (seeds {named}{' ...' * (len(results) > _MOST_SEEDS)})" if results else ""
