"""Runs a mission under the emulator's profiler, and turns what that gathered into tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from trundle.bench.figure import Column, Figure, Table, percentile
from trundle.sim.chip import ChipBackend
from trundle.sim.run import Plan, Record, Result, drive
from trundle.sim.session import Session

PARTS = ("sense", "estimate", "step", "supervise", "output", "report", "listen", "collect")
# The chip's budget.
MOST_CPU = 0.8
LONGEST_TICK_S = 0.04
LEAST_FREE_BYTES = 28_000  # on MicroPython 1.28

_LOOP = "firmware.loop:Firmware."
_BUSIEST_ROWS = 8
_ALLOCATING_ROWS = 10

_MEAN = Column("mean_seconds", "mean", "µs")
_WORST = Column("worst_seconds", "worst", "µs")
_OWN_MEAN = Column("own_mean_seconds", "own mean", "µs")
_OWN_WORST = Column("own_worst_seconds", "own worst", "µs")
_BYTES = Column("mean_bytes", "allocated", "B")
_WORST_BYTES = Column("worst_bytes", "worst", "B")
_CALLS = Column("calls", "calls", "each")
_FRAME = Column("heap_frames", "heap frames", "each")

Profile = dict[str, Any]


def profiled(session: Session, plan: Plan) -> tuple[Record, Profile]:
    backend = session.backend
    assert isinstance(backend, ChipBackend)
    backend.emulator.start_profiling()
    record = drive(session, plan)
    measured: Profile = backend.measure()["profile"]
    long = backend.long_names
    for function in measured["functions"]:
        function["name"] = long.get(function["name"], function["name"])
    busiest = measured["busiest"]
    busiest["own"] = [(long.get(name, name), ns) for name, ns in busiest["own"]]
    busiest |= {"seed": session.world.seed, "startNs": record.start_us * 1000}
    return record, measured


def budget(results: Sequence[Result], most_cpu: float | None = MOST_CPU) -> list[Figure]:
    """The worst of each of the chip's meters, over some runs."""
    cpu, tick = (percentile((r[key] for r in results), 100) for key in ("cpu", "worst_tick"))
    least_free = min(result["min_free_heap"] for result in results)
    return [
        Figure("highest busy share of the CPU", cpu, "%", most=most_cpu),
        Figure("longest time between motor updates", tick, "ms", most=LONGEST_TICK_S),
        Figure(
            "least free heap, garbage counted as used", least_free, "kB", least=LEAST_FREE_BYTES
        ),
    ]


def tables(profiles: Sequence[Profile], functions: int) -> list[Table]:
    """Means are over every tick of every run. `own` leaves out the functions that are called."""
    ticks = sum(profile["ticks"] for profile in profiles)
    if not ticks:
        return []
    by_name = defaultdict(list)
    for profile in profiles:
        for function in profile["functions"]:
            by_name[function["name"]].append(function)
    rows = {name: _row(name, entries, ticks) for name, entries in by_name.items()}

    def ranked(key: str, count: int) -> list[dict[str, Any]]:
        return sorted((row for row in rows.values() if row[key]), key=lambda r: -r[key])[:count]

    parts = [rows[_LOOP + part] | {"name": part} for part in PARTS if _LOOP + part in rows]
    own_bytes = (
        Column("own_mean_bytes", "own mean", "B"),
        Column("own_worst_bytes", "own worst", "B"),
    )
    by_function = (_OWN_MEAN, _OWN_WORST, _MEAN, _WORST, _CALLS, _FRAME)
    return [
        Table("parts", "Each part of a tick", (_MEAN, _WORST, _BYTES, _WORST_BYTES), parts),
        Table(
            "functions",
            "Functions, by their own time in a tick",
            by_function,
            ranked("own_mean_seconds", functions),
        ),
        Table(
            "spikes",
            "Functions, by their own worst tick",
            by_function,
            ranked("own_worst_seconds", _BUSIEST_ROWS),
        ),
        Table(
            "allocations",
            "Functions, by what they allocate in a tick",
            own_bytes,
            ranked("own_mean_bytes", _ALLOCATING_ROWS),
        ),
        _busiest_tick(profile["busiest"] for profile in profiles),
    ]


def _row(name: str, entries: Sequence[Profile], ticks: int) -> dict[str, Any]:
    def mean(key: str) -> float:
        return float(sum(entry["sum"][key] for entry in entries) / ticks)

    def worst(key: str) -> float:
        return float(max(entry["worst"][key] for entry in entries))

    return {
        "name": name,
        "mean_seconds": mean("ns") / 1e9,
        "worst_seconds": worst("ns") / 1e9,
        "own_mean_seconds": mean("ownNs") / 1e9,
        "own_worst_seconds": worst("ownNs") / 1e9,
        "mean_bytes": mean("bytes"),
        "worst_bytes": worst("bytes"),
        "own_mean_bytes": mean("ownBytes"),
        "own_worst_bytes": worst("ownBytes"),
        "calls": mean("calls"),
        "heap_frames": mean("heapFrames"),
    }


def _busiest_tick(ticks: Iterable[Profile]) -> Table:
    tick = max(ticks, key=lambda tick: tick["ns"])
    at_s = (tick["atNs"] - tick["startNs"]) / 1e9
    shares = sorted(tick["own"], key=lambda share: -share[1])[:_BUSIEST_ROWS]
    rows = [{"name": name, "own_seconds": ns / 1e9} for name, ns in [("all", tick["ns"]), *shares]]
    title = f"The busiest tick: seed {tick['seed']}, {at_s:.2f} s in"
    return Table("busiest_tick", title, (Column("own_seconds", "own", "µs"),), rows)
