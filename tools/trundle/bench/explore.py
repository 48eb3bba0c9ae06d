"""The suites of the robot with a lidar."""

import dataclasses
from collections.abc import Iterator

from trundle.bench import profile
from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.sim.devices.lidar import Lidar
from trundle.sim.run import Plan, Result
from trundle.sim.session import Session, open_session
from trundle.sim.transcript import pairs, word
from trundle.sim.worlds.room import Room

_FULL_FILTER = 25  # landmarks


def explore(options: Options) -> Iterator[Report]:
    """In `furnished`, and in each floor plan given."""
    places: list[tuple[str | Room, int]] = [("furnished", 50), *((h, 5) for h in options.homes)]
    for world, count in places:
        seeds = options.seeds(count) if isinstance(world, str) else options.seeds(count)[:count]
        results = [run.result for run in options.simulate(Plan("explore", world), seeds)]
        mapped, errors = ([result[key] for result in results] for key in ("mapped", "pose_error"))
        figures = [
            Figure("median share of the reachable floor mapped", percentile(mapped), "%"),
            Figure("least share of the reachable floor mapped", min(mapped), "%", least=0.95),
            Figure("median pose error", percentile(errors), "mm"),
            Figure("greatest pose error", percentile(errors, 100), "mm", most=0.05),
            Figure("median time", percentile(result["seconds"] for result in results), "s"),
            Figure("runs with a contact", sum(r["contacts"] > 0 for r in results), most=0),
            Figure("runs that did not end with done", _unfinished(results), most=0),
        ]
        name = world if isinstance(world, str) else world.name
        method = (
            f"explore in {name}, {options.describe(seeds)}; rms errors after the best rigid fit"
        )
        yield Report("explore", method, figures)


def explore_chip(options: Options) -> Iterator[Report]:
    world = "furnished" if options.world == "course" else options.world
    plan = Plan("explore", world, chip=options.chip, timeout_s=options.seconds)
    plan = dataclasses.replace(plan, image=plan.built_image())
    seeds, results = options.seeds(3), []
    for seed in seeds:
        results.append(_on_chip(plan, seed))
        options.progress(len(results), len(seeds))

    def worst(key: str) -> float | None:
        return percentile((result[key] for result in results), 100)

    rates = [rate for result in results for rate in result["rates"]]
    figures = [
        Figure("samples sent and not decoded", worst("undecoded"), most=0),
        Figure("most landmarks", worst("landmarks"), least=_FULL_FILTER),
        Figure(
            "fewest updates a second with 25 or more", min(rates, default=None), "each", least=2
        ),
        *profile.budget(results),
        Figure("runs with a contact", sum(result["contacts"] > 0 for result in results), most=0),
        Figure("runs that did not end with done", _unfinished(results), most=0),
    ]
    name = world if isinstance(world, str) else world.name
    method = f"explore in {name}, {options.describe(seeds)}, on the emulated RP2040"
    tables = profile.tables([result["profile"] for result in results], options.functions)
    yield Report("explore_chip", method, figures, tables)


def _unfinished(results: list[Result]) -> int:
    return sum(result["end"] != "done" for result in results)


def _on_chip(plan: Plan, seed: int) -> Result:
    assert plan.world
    with open_session(plan.world, seed, image=plan.built_image(), chip=plan.chip) as session:
        world = session.world
        assert isinstance(world.lidar, Lidar)
        record, measured = profile.profiled(session, plan)
        snapshots = [(t_us, pairs(text)) for t_us, text in record.lines if word(text) == "mapped"]
        undecoded = _undecoded(session, world.lidar)
    counts = [(t_us / 1e6, int(s["updates"]), int(s["landmarks"])) for t_us, s in snapshots]
    return {
        "end": word(record.ending or "timeout"),
        "contacts": len(world.body.contacts),
        "undecoded": undecoded,
        "landmarks": max((landmarks for *_, landmarks in counts), default=0),
        # Between snapshots, leaving out the last, which goes out after the run's work is done.
        "rates": [
            (b[1] - a[1]) / (b[0] - a[0])
            for a, b in zip(counts, counts[1:-1])
            if min(a[2], b[2]) >= _FULL_FILTER
        ],
        "profile": measured,
        **record.extras,
    }


def _undecoded(session: Session, lidar: Lidar) -> int:
    """Ends the stream, and compares the two counts. The last sample awaits one to bear it out."""
    lidar.jammed = True
    session.send("stop")
    session.advance(1)
    return lidar.sent - 1 - int(pairs(session.ask("lidar"))["decoded"])
