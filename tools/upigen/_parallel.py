"""Work spread over the machine's cores."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from ._errors import CannotRunError

if TYPE_CHECKING:
    from concurrent.futures import Future

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_TASKS_BEFORE_PARALLEL = 4  # a small file is done before other processes would have started
_MOST_WORKERS = 4  # each costs memory, and one reader cannot feed more
_TASKS_AHEAD = 3
_PIPE_BYTES = 1 << 20
PROCESS_LOST = "A worker process ended unexpectedly; memory may have run out."


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_WORKERS)


def process_context() -> Any:
    """A forked process starts at once, with all that is imported; only Linux does that safely."""
    import multiprocessing

    can_fork = sys.platform == "linux" and threading.active_count() == 1
    return multiprocessing.get_context("fork" if can_fork else "spawn")


def follow_parent() -> None:
    """Has this process leave an interruption to its parent, and end when that does."""
    from multiprocessing import parent_process

    def end_with(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with, args=(parent_process(),), daemon=True).start()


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
    pending: deque[Future[_Result]] = deque()
    with closing(_Pool(count)) as pool:
        for task in tasks:
            is_worth_it = usable > 1 and is_large(task)
            large += is_worth_it
            is_sent = is_worth_it and large > _TASKS_BEFORE_PARALLEL
            if is_sent:
                pending.append(pool.submit(work, task))
            while len(pending) > (_TASKS_AHEAD * count if is_sent else 0):
                yield pool.result(pending.popleft())
            if not is_sent:
                yield work(task)
        while pending:
            yield pool.result(pending.popleft())


class _Pool:
    """An executor that starts with its first task, and waits for no dead process."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._executor: Any = None

    def submit(self, work: Callable[[_Task], _Result], task: _Task) -> "Future[_Result]":
        from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

        if self._executor is None:
            self._executor = ProcessPoolExecutor(self._count, process_context(), follow_parent)
            _widen_pipes(self._executor)
        try:
            future: Future[_Result] = self._executor.submit(work, task)
        except BrokenExecutor:
            raise CannotRunError(PROCESS_LOST) from None
        return future

    def result(self, future: "Future[_Result]") -> _Result:
        from concurrent.futures import BrokenExecutor, wait

        while not wait([future], timeout=0.5).done:
            if self._has_lost_a_process:
                raise CannotRunError(PROCESS_LOST)
        if isinstance(future.exception(), BrokenExecutor):
            raise CannotRunError(PROCESS_LOST)
        return future.result()

    def close(self) -> None:
        if self._executor is None:
            return
        if self._has_lost_a_process:
            # After half a message the executor waits for the rest, until all other ends are closed.
            # It has no public way to close them.
            for process in self._executor._processes.values():
                process.kill()
            self._executor._result_queue._writer.close()
            if sys.version_info < (3, 11, 5):
                self._executor._call_queue._reader.close()
        self._executor.shutdown(cancel_futures=True)

    @property
    def _has_lost_a_process(self) -> bool:
        from multiprocessing.connection import wait

        return bool(wait([each.sentinel for each in self._executor._processes.values()], 0))


def _widen_pipes(executor: Any) -> None:
    """So that a batch passes in one piece, which saves a tenth of the time."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError, AttributeError):
            for queue in (executor._call_queue, executor._result_queue):
                fcntl.fcntl(queue._reader.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
