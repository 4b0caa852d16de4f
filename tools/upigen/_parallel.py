"""Work spread over the machine's cores."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_TASKS_BEFORE_PARALLEL = 4  # a small file is done before other processes would have started
_MOST_WORKERS = 4  # each costs about 40 MB, and one reader cannot feed more


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_WORKERS)


def process_pool(workers: int) -> "ProcessPoolExecutor":
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # A forked worker starts at once, with all that is imported; only Linux does that safely.
    method = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    return ProcessPoolExecutor(workers, multiprocessing.get_context(method), _start_worker)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports an interruption
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A killed parent cannot stop its workers, which would keep its pipes and files open."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def ordered_map(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], is_large: Callable[[_Task], bool]
) -> Iterator[_Result]:
    """Like `map`. Once a few tasks were large, such ones go to other processes, a few ahead."""
    pool, large = None, 0
    pending: deque[Future[_Result]] = deque()
    try:
        for task in tasks:
            is_worth_it = cores() > 1 and is_large(task)
            large += is_worth_it
            if is_worth_it and large > _TASKS_BEFORE_PARALLEL:
                pool = pool or process_pool(cores())
                pending.append(pool.submit(work, task))
                if len(pending) > 3 * cores():
                    yield pending.popleft().result()
            else:
                yield from _drained(pending)
                yield work(task)
        yield from _drained(pending)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def _drained(pending: "deque[Future[_Result]]") -> Iterator[_Result]:
    while pending:
        yield pending.popleft().result()
