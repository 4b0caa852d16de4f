"""Work spread over the machine's cores.

A `ProcessPoolExecutor` is only a little slower. But its workers share one pipe, so that it may wait
for ever if one is killed while it sends a large result, as when memory runs out.
"""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from itertools import cycle
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from ._errors import CannotRunError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_TASKS_BEFORE_PARALLEL = 4  # a small file is done before other processes would have started
_MOST_WORKERS = 4  # each costs memory, and one reader cannot feed more
_TASKS_AHEAD = 3
_PIPE_BYTES = 1 << 20
_WORKER_LOST = "A worker process ended unexpectedly; memory may have run out."


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_WORKERS)


class Worker(Generic[_Task, _Result]):
    """Another process, which gives a result for each task, in order."""

    def __init__(self, work: Callable[[_Task], _Result], core: int | None = None) -> None:
        import multiprocessing

        # A forked worker starts at once, with all that is imported; only Linux does that safely.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        (tasks, self._tasks), (self._results, results) = context.Pipe(False), context.Pipe(False)
        self._process = context.Process(target=_serve, args=(work, tasks, results), daemon=True)
        self._process.start()
        if core is not None and sys.platform == "linux":
            with suppress(OSError):
                os.sched_setaffinity(self._process.pid, {core})
        for end in (tasks, results):
            _widen(end.fileno())
            end.close()

    def send(self, task: _Task) -> None:
        try:
            self._tasks.send(task)
        except OSError:
            raise CannotRunError(_WORKER_LOST) from None

    def receive(self) -> _Result:
        result: _Result
        try:
            result, error = self._results.recv()
        except (EOFError, OSError):
            raise CannotRunError(_WORKER_LOST) from None
        if error:
            raise error
        return result

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._tasks.close()
        self._results.close()


def _places(workers: int) -> Sequence[int | None]:
    """A core each, if there is a worker for every core; Linux tends to crowd a pipe's two ends."""
    usable = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
    return usable if len(usable) == workers else [None] * workers


def _widen(pipe: int) -> None:
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _serve(work: Callable[[Any], object], tasks: Any, results: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports an interruption
    waiting: SimpleQueue[object] = SimpleQueue()
    threading.Thread(target=_take_tasks, args=(tasks, waiting), daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            try:
                outcome = work(waiting.get()), None
            except Exception as error:  # noqa: BLE001 (the parent raises it)
                results.send((None, error))
            else:
                results.send(outcome)


def _take_tasks(tasks: Any, waiting: SimpleQueue[object]) -> None:
    """Always reading, so that parent and worker never both wait to write. Ends with the parent."""
    from multiprocessing import parent_process
    from multiprocessing.connection import wait

    parent: Any = parent_process()
    try:
        while parent.sentinel not in wait([tasks, parent.sentinel]):
            waiting.put(tasks.recv())
    finally:
        os._exit(1)


def ordered_map(
    work: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    is_large: Callable[[_Task], bool],
    own_cores: int = 0,
) -> Iterator[_Result]:
    """Like `map`. Once a few tasks were large, such ones go to other processes, a few ahead.

    `own_cores` is 1 where the caller has a core's worth of work to do with the results.
    """
    usable = cores()
    count, large = usable - own_cores, 0
    pending: deque[Worker[_Task, _Result]] = deque()
    with ExitStack() as stack:
        # None starts before its first task.
        workers = cycle(stack.enter_context(closing(Worker(work, core))) for core in _places(count))
        for task in tasks:
            is_worth_it = usable > 1 and is_large(task)
            large += is_worth_it
            is_sent = is_worth_it and large > _TASKS_BEFORE_PARALLEL
            if is_sent:
                pending.append(next(workers))
                pending[-1].send(task)
            while len(pending) > (_TASKS_AHEAD * count if is_sent else 0):
                yield pending.popleft().receive()
            if not is_sent:
                yield work(task)
        while pending:
            yield pending.popleft().receive()
