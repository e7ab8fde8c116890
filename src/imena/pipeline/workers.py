"""Spread pure work over the processor's cores."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import Any, TypeVar

from imena.errors import ImenaError

A = TypeVar("A")
B = TypeVar("B")

_MOST_WORKERS = 8  # beyond this they only wait for the one process that talks to the store
_function: Callable[[Any], Any]  # in a worker


def in_parallel(function: Callable[[A], B], batches: Iterable[A]) -> Iterator[B]:
    """Like `map`, in order, with a few batches under way at a time. One batch is done in this process."""
    remaining = iter(batches)
    first = list(islice(remaining, 2))
    workers = worker_count()
    if len(first) < 2 or workers < 2:
        yield from map(function, chain(first, remaining))
        return
    # Workers inherit the function, so it need not be one that can be pickled.
    pool = ProcessPoolExecutor(
        workers, multiprocessing.get_context("fork"), _start_worker, (os.getpid(), function)
    )
    under_way: deque[Future[B]] = deque()
    try:
        for batch in chain(first, remaining):
            under_way.append(pool.submit(_work, batch))
            if len(under_way) > 2 * workers:
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()
    except BrokenProcessPool as error:
        raise ImenaError("A worker process was killed, perhaps for lack of memory. Run again.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def worker_count() -> int:
    # Forking spares each worker its imports, but is safe only on Linux; a daemon may not have children.
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    return min(len(os.sched_getaffinity(0)), _MOST_WORKERS)


def _start_worker(parent: int, function: Callable[[Any], Any]) -> None:
    global _function
    _function = function
    gc.freeze()  # or the collector would copy every inherited page
    gc.set_threshold(50_000)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _work(batch: Any) -> Any:
    return _function(batch)


def _die_with(parent: int) -> None:
    """An orphan would keep its parent's locks."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
