"""Runs a function in another process, which keeps its state from one task to the next.

The standard library's process pools will not do. Their threads make it unsafe to fork later in the
run, and they wait for ever if a process is killed halfway through sending a result.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from ._errors import CannotRunError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_PIPE_BYTES = 1 << 20
_PROCESS_LOST = "A worker process ended unexpectedly; memory may have run out."


class Worker(Generic[_Task, _Result]):
    """A process that calls `work` on each task that it is sent, and returns the results in order.

    `send` never waits for earlier tasks, so the caller must limit how many are outstanding.
    """

    def __init__(self, work: Callable[[_Task], _Result]) -> None:
        import multiprocessing

        # A forked process starts at once, with every module imported. Forking is safe only on
        # Linux, and only while no other thread runs.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        task_reader, self._tasks = _wide_pipe(context)
        self._results, result_writer = _wide_pipe(context)
        self._process = context.Process(
            target=_serve, args=(work, task_reader, result_writer), daemon=True
        )
        self._process.start()
        # Now only the worker has these ends, so its death breaks both pipes.
        task_reader.close()
        result_writer.close()

    def send(self, task: _Task) -> None:
        try:
            self._tasks.send(task)
        except OSError:
            raise CannotRunError(_PROCESS_LOST) from None

    def receive(self) -> _Result:
        """Waits for the oldest task's result. If `work` raised an error, raises it here."""
        result: _Result
        try:
            result, error = self._results.recv()
        except (EOFError, OSError):
            raise CannotRunError(_PROCESS_LOST) from None
        if error:
            raise error
        return result

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._tasks.close()
        self._results.close()


def _wide_pipe(context: Any) -> tuple[Any, Any]:
    """A one-way pipe that takes a whole batch at once, which saves a tenth of the time."""
    reader, writer = context.Pipe(duplex=False)
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError, AttributeError):
            fcntl.fcntl(reader.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return reader, writer


def _serve(work: Callable[[Any], object], task_reader: Any, result_writer: Any) -> None:
    """The worker's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    tasks: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    threading.Thread(target=_read_tasks, args=(task_reader, tasks), daemon=True).start()
    with suppress(ConnectionError):
        while True:
            try:
                result = work(pickle.loads(tasks.get()))
            except Exception as error:  # noqa: BLE001 (the parent raises it)
                from traceback import format_exc

                error.add_note(f"In a worker process:\n{format_exc()}")  # pickle drops tracebacks
                result_writer.send((None, error))
            else:
                result_writer.send((result, None))


def _exit_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _read_tasks(task_reader: Any, tasks: SimpleQueue[bytes]) -> None:
    """Keeps the task pipe empty, so that parent and worker cannot both be stuck sending."""
    try:
        while True:
            tasks.put(task_reader.recv_bytes())
    finally:
        os._exit(1)  # otherwise the parent would wait for ever for the next result
