"""The suites that hold whole runs on the emulated RP2040 against the chip's budget."""

import dataclasses
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

from trundle.bench import profile
from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.sim.batch import cores
from trundle.sim.chip.node import EMULATOR_VERSION, find_emulator, find_node
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.devices.compass import HORIZONTAL_UT
from trundle.sim.run import Plan, Result
from trundle.sim.scores.swept_floor import Sweep
from trundle.sim.session import open_session
from trundle.sim.transcript import word
from trundle.sim.unit import draw_unit

_TRACE = ("record=1",)  # as `trundle run` sets it


def chip(options: Options) -> Iterator[Report]:
    seeds = options.seeds(5)
    results = _runs(options, seeds, lambda seed: _TRACE)
    twins = [
        run.result for run in options.simulate(Plan(world=options.world, settings=_TRACE), seeds)
    ]
    gaps = [abs(ours["coverage"] - twin["coverage"]) for ours, twin in zip(results, twins)]
    gap = Figure("greatest difference from the laptop's coverage", max(gaps), "points", most=0.02)
    method = _method(options, seeds, "record=1") + "; the same seeds on the laptop for comparison"
    yield _report("chip", method, options, results, gap)


def chip_compass(options: Options) -> Iterator[Report]:
    """The heaviest load of ordinary use: `trundle run` on a robot that has been calibrated."""
    seeds = options.seeds(1)
    results = _runs(options, seeds, lambda seed: (*_TRACE, *_compass_settings(seed)))
    method = _method(options, seeds, "record=1 and the compass")
    yield _report("chip_compass", method, options, results)


def _compass_settings(seed: int) -> tuple[str, str]:
    """What `trundle calibrate` would save for this seed's robot."""
    iron_nt = ",".join(str(round(ut * 1000)) for ut in draw_unit(seed).hard_iron_ut)
    return f"compass_field_nt={round(HORIZONTAL_UT * 1000)}", f"compass_iron_nt={iron_nt}"


def _runs(
    options: Options, seeds: range, settings: Callable[[int], tuple[str, ...]]
) -> list[Result]:
    assert options.chip
    read_uf2(options.chip)  # a bad file is refused here, and not in each worker
    find_node(), find_emulator()  # before the workers, so that it is installed once
    plan = Plan(world=options.world, chip=options.chip, timeout_s=options.seconds)
    image = plan.built_image()
    plans = [dataclasses.replace(plan, image=image, settings=settings(seed)) for seed in seeds]
    results = []
    with ProcessPoolExecutor(min(options.jobs or cores(), len(seeds))) as pool:
        for result in pool.map(profiled_run, plans, seeds):
            results.append(result)
            options.progress(len(results), len(seeds))
    return results


def _method(options: Options, seeds: range, load: str) -> str:
    assert options.chip
    world = options.world if isinstance(options.world, str) else options.world.name
    return (
        f"cover with {load} in {world}, {options.describe(seeds)}, on MicroPython "
        f"{read_uf2(options.chip).version} and rp2040js {EMULATOR_VERSION} at 125 MHz, "
        "with the flash cache"
    )


def _report(
    suite: str, method: str, options: Options, results: list[Result], *more: Figure
) -> Report:
    def worst(key: str) -> float | None:
        # A run that was cut short before it began has a zero here, which meets no target.
        return percentile((result[key] or None for result in results), 100)

    least_free = min(result["min_free_heap"] for result in results)
    unfinished = sum(result["end"] != "done" for result in results)
    figures = [
        Figure("median coverage", percentile(result["coverage"] for result in results), "%"),
        *more,
        Figure("runs with a contact", sum(result["contacts"] > 0 for result in results), most=0),
        Figure("runs that did not end with done", unfinished, most=None if options.seconds else 0),
        Figure("highest busy share of the CPU", worst("cpu"), "%", most=profile.MOST_CPU),
        Figure(
            "longest time between motor updates",
            worst("worst_tick"),
            "ms",
            most=profile.LONGEST_TICK_S,
        ),
        Figure(
            "least free heap, garbage counted as used",
            least_free,
            "kB",
            least=profile.LEAST_FREE_BYTES,
        ),
        Figure("longest time from power to ready", worst("ready_seconds"), "s", most=3),
    ]
    tables = profile.tables([result["profile"] for result in results], options.functions)
    return Report(suite, method, figures, tables)


def profiled_run(plan: Plan, seed: int) -> Result:
    with open_session(plan.world, seed, image=plan.built_image(), chip=plan.chip) as session:
        record, measured = profile.profiled(session, plan)
    return {
        "end": word(record.ending or "timeout"),
        "coverage": Sweep(record.world.room, record.path(), record.world.footprint).coverage,
        "contacts": len(record.world.body.contacts),
        "profile": measured,
        **record.extras,
    }
