"""Many runs on all cores, and their summary."""

import collections
import dataclasses
import functools
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from trundle.sim.run import Plan, Result, Run, simulate

_plan: Plan  # in a worker: the batch's
_interrupted = threading.Event()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def simulate_many(
    plan: Plan,
    seeds: Sequence[int],
    jobs: int | None = None,
    show: Callable[[int, float], None] | None = None,
) -> Iterator[Run]:
    """Yields the runs in the order of `seeds`. The image is built once, before the first.

    `show` is told how many runs have finished, and how many seconds the present one has had.
    """
    plan = dataclasses.replace(plan, image=plan.built_image())
    jobs = min(jobs or cores(), len(seeds))
    if jobs <= 1:
        for finished, seed in enumerate(seeds):
            yield simulate(plan, seed, functools.partial(show, finished) if show else None)
        return
    for finished, run in enumerate(_in_workers(plan, seeds, jobs), 1):
        if show:
            show(finished, 0)
        yield run


def _in_workers(plan: Plan, seeds: Sequence[int], jobs: int) -> Iterator[Run]:
    from concurrent.futures import Future, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_adopt, initargs=(plan,))
    try:
        ahead: collections.deque[Future[Run]] = collections.deque()
        for seed in seeds:
            ahead.append(pool.submit(_simulate, seed))
            if len(ahead) > 32 * jobs:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _adopt(plan: Plan) -> None:
    global _plan
    _plan = plan
    signal.signal(signal.SIGINT, lambda *_: _interrupted.set())


def _simulate(seed: int) -> Run:
    _give_up_if_interrupted(0)
    return simulate(_plan, seed, _give_up_if_interrupted)


def _give_up_if_interrupted(seconds: float) -> None:
    """Ctrl-C ends this run at a safe point, and also those that the worker has been handed."""
    if _interrupted.is_set():
        raise KeyboardInterrupt


def describe(result: Result) -> str:
    """One run, in one line."""
    end = f"fault {result['fault']}" if result["fault"] else result["end"]
    parts = [
        f"seed {result['seed']}: {end} after {result['seconds']:.1f} s",
        f"covered {result['coverage']:.1%} (ceiling {result['ceiling']:.1%})",
        f"contacts {result['contacts']}",
    ]
    if result["contacts"]:
        parts[-1] += f" (first at {result['contact_seconds']:.1f} s in {result['contact_state']})"
    if result["claimed"] is not None:
        parts.append(f"claimed {result['claimed']:.1%}")
    if result["pose_error"] is not None:
        parts.append(f"pose error {result['pose_error'] * 1000:.0f} mm")
    if result.get("motors_off_seconds") is not None:
        parts.append(f"motors off {result['motors_off_seconds'] * 1000:.0f} ms after the fault")
    parts += [f"{k} {result[k]}" for k in ("cpu", "worst_tick", "min_free_heap") if k in result]
    return ", ".join(parts)


def summarise(results: Sequence[Result]) -> list[str]:
    def column(key: str) -> list[float]:
        return [r[key] for r in results if r[key] is not None]

    def ratio(top: str, bottom: str) -> list[float]:
        return [r[top] / r[bottom] for r in results if r[bottom]]

    claims = [r["claimed"] - r["coverage"] for r in results if r["claimed"] is not None]
    rows = (
        ("coverage, %", column("coverage"), 100),
        ("ceiling, %", column("ceiling"), 100),
        ("share of ceiling, %", ratio("coverage", "ceiling"), 100),
        ("claimed - true, points", claims, 100),
        ("time, s", column("seconds"), 1),
        ("time / limit", ratio("seconds", "limit_seconds"), 1),
        ("least gap, mm", column("least_gap"), 1000),
        ("pose error, mm", column("pose_error"), 1000),
        ("post error, mm", column("post_error"), 1000),
        ("side error, mm", column("side_error"), 1000),
        ("false objects", column("false_objects"), 1),
    )
    lines = [f"{len(results)} runs".ljust(24) + "   least     5 %  median    95 %    most"]
    for name, values, scale in rows:
        if values:
            figures = np.percentile(values, (0, 5, 50, 95, 100)) * scale
            missing = f"  ({len(values)} runs)" if len(values) < len(results) else ""
            lines.append(f"{name:24}" + "".join(f"{figure:8.1f}" for figure in figures) + missing)
    ends = collections.defaultdict(list)
    for r in results:
        ends[f"fault {r['fault']}" if r["fault"] else r["end"]].append(r)
    counted = (f"{end} {len(of)}{'' if end == 'done' else _seeds(of)}" for end, of in ends.items())
    touched = [r for r in results if r["contacts"]]
    least = sorted(results, key=lambda r: r["coverage"] / (r["ceiling"] or 1))[:5]
    slowest = sorted(results, key=lambda r: -r["seconds"])[:5]
    return [
        *lines,
        "ends: " + ", ".join(counted),
        f"runs with a contact: {len(touched)}{_seeds(touched)}",
        "least covered: " + ", ".join(f"seed {r['seed']} {r['coverage']:.1%}" for r in least),
        "slowest: " + ", ".join(f"seed {r['seed']} {r['seconds']:.0f} s" for r in slowest),
    ]


def _seeds(results: Sequence[Result]) -> str:
    named = " ".join(str(r["seed"]) for r in results[:12]) + " ..." * (len(results) > 12)
    return f" (seeds {named})" if results else ""
