"""Work spread over every core, with results in a fixed order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from engine.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

THREADS_VARIABLE = "UNITLINK_THREADS"


def thread_count() -> int:
    chosen = os.environ.get(THREADS_VARIABLE, "").strip()
    if not chosen:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not chosen.isdecimal() or int(chosen) < 1:
        raise InputError(f"{THREADS_VARIABLE} must be a whole number from 1, found '{chosen}'")
    return int(chosen)


def ordered_map(function: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """Like `map`, on threads. Few items run ahead, which bounds memory and lets Ctrl-C act soon."""
    threads = thread_count()
    if threads == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    running: deque[Future[Outcome]] = deque()
    try:
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
