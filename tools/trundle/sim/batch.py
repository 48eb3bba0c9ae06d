"""Many runs on all cores, and their summary."""

import collections
import dataclasses
import functools
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence

from trundle.sim.run import Plan, Run, simulate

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
