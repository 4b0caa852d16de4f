"""Spreads a stream of tasks over the machine's cores, and returns the results in order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from typing import TypeVar

from ._worker import Worker

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_TASKS_BEFORE_PARALLEL = 4  # a small file is done before other processes would have started
_MAX_WORKERS = 4  # each costs memory, and one reader cannot feed more
_TASKS_AHEAD = 3  # for each worker; this limit bounds the memory in use


def cores() -> int:
    """The number of cores that upigen will use."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MAX_WORKERS)


def ordered_map(
    work: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    is_large: Callable[[_Task], bool],
    own_cores: int = 0,
) -> Iterator[_Result]:
    """Works like `map`, but after the first few large tasks it sends large ones to workers.

    Pass `own_cores=1` if the caller needs a whole core to handle the results.
    """
    usable_cores = cores()
    worker_count, large_tasks = usable_cores - own_cores, 0
    workers: list[Worker[_Task, _Result]] = []
    pending: deque[Worker[_Task, _Result]] = deque()  # the worker of each task, oldest first
    with ExitStack() as stack:
        for task in tasks:
            is_worth_sending = usable_cores > 1 and is_large(task)
            large_tasks += is_worth_sending
            if is_worth_sending and large_tasks > _TASKS_BEFORE_PARALLEL:
                while len(workers) < worker_count:
                    workers.append(stack.enter_context(closing(Worker(work))))
                    # A worker that is killed with a library open leaves SQLite's log files behind.
                    stack.callback(workers[-1].stop_between_tasks)
                worker = workers[large_tasks % worker_count]
                worker.send(task)
                pending.append(worker)
                if len(pending) > _TASKS_AHEAD * worker_count:
                    yield pending.popleft().receive()
            else:
                while pending:
                    yield pending.popleft().receive()
                yield work(task)
        while pending:
            yield pending.popleft().receive()
