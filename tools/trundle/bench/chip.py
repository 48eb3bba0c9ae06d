"""The suite that holds whole runs on the emulated RP2040 against the chip's budget."""

import dataclasses
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from trundle.bench import profile
from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.sim.batch import cores
from trundle.sim.chip.node import EMULATOR_VERSION, find_emulator, find_node
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.run import Plan, Result
from trundle.sim.session import open_session
from trundle.sim.sweep import Sweep
from trundle.sim.transcript import word

_TRACE = ("record=1",)  # as `trundle run` sets it


def chip(options: Options) -> Iterator[Report]:
    assert options.chip
    version, seeds = read_uf2(options.chip).version, options.seeds(5)
    find_node(), find_emulator()  # before the workers, so that it is installed once
    plan = Plan(world=options.world, chip=options.chip, settings=_TRACE, timeout_s=options.seconds)
    plan = dataclasses.replace(plan, image=plan.built_image())
    results = []
    with ProcessPoolExecutor(min(options.jobs or cores(), len(seeds))) as pool:
        for result in pool.map(partial(profiled_run, plan), seeds):
            results.append(result)
            options.progress(len(results), len(seeds))
    twins = [
        run.result for run in options.simulate(Plan(world=options.world, settings=_TRACE), seeds)
    ]

    def worst(key: str) -> float | None:
        return percentile((result[key] for result in results), 100)

    gaps = [abs(ours["coverage"] - twin["coverage"]) for ours, twin in zip(results, twins)]
    least_free = min(result["min_free_heap"] for result in results)
    unfinished = sum(result["end"] != "done" for result in results)
    figures = [
        Figure("median coverage", percentile(result["coverage"] for result in results), "%"),
        Figure("greatest difference from the laptop's coverage", max(gaps), "points", most=0.02),
        Figure("runs with a contact", sum(result["contacts"] > 0 for result in results), most=0),
        Figure("runs that did not end with done", unfinished, most=None if options.seconds else 0),
        Figure("highest busy share of the CPU", worst("cpu"), "%", most=0.5),
        Figure("longest time between motor updates", worst("worst_tick"), "ms", most=0.04),
        Figure("least free heap, garbage counted as used", least_free, "kB", least=40_000),
        Figure("longest time from power to ready", worst("ready_seconds"), "s", most=3),
    ]
    world = options.world if isinstance(options.world, str) else options.world.name
    method = (
        f"cover with record=1 in {world}, {options.describe(seeds)}, on MicroPython {version} and "
        f"rp2040js {EMULATOR_VERSION} at 125 MHz; the same seeds on the laptop for comparison"
    )
    tables = profile.tables([result["profile"] for result in results], options.functions)
    yield Report("chip", method, figures, tables)


def profiled_run(plan: Plan, seed: int) -> Result:
    with open_session(plan.world, seed, image=plan.built_image(), chip=plan.chip) as session:
        record, measured = profile.profiled(session, plan)
    return {
        "end": word(record.ending or "timeout"),
        "coverage": Sweep(record.world.room, record.path()).coverage,
        "contacts": len(record.world.body.contacts),
        "profile": measured,
        **record.extras,
    }
