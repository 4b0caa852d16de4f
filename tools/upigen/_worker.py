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


def can_fork() -> bool:
    """Whether a worker can be forked, so that it starts at once with all that this process has.

    Forking is safe only on Linux, and only while no other thread runs.
    """
    return sys.platform == "linux" and threading.active_count() == 1


class Worker(Generic[_Task, _Result]):
    """A process that calls `work` on each task that it is sent, and returns the results in order.

    `send` never waits for earlier tasks, so the caller must limit how many are outstanding.
    """

    def __init__(self, work: Callable[[_Task], _Result]) -> None:
        import multiprocessing

        context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
        task_reader, self._tasks = _wide_pipe(context)
        self._results, result_writer = _wide_pipe(context)
        stop_reader, self._stop = context.Pipe(duplex=False)
        self._process = context.Process(
            target=_serve, args=(work, task_reader, result_writer, stop_reader), daemon=True
        )
        self._process.start()
        # Now only the worker has these ends, so its death breaks the pipes.
        for connection in (task_reader, result_writer, stop_reader):
            connection.close()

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

    def stop_between_tasks(self) -> None:
        """Ends the process once its current task is done, so that the task can close its files."""
        with suppress(OSError):  # it may be dead already
            self._stop.send(None)
        self._process.join()

    def close(self) -> None:
        """Ends the process at once."""
        self._process.kill()
        self._process.join()
        for connection in (self._tasks, self._results, self._stop):
            connection.close()


def _wide_pipe(context: Any) -> tuple[Any, Any]:
    """A one-way pipe that takes a whole batch at once, which saves a tenth of the time."""
    reader, writer = context.Pipe(duplex=False)
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError, AttributeError):
            fcntl.fcntl(reader.fileno(), fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return reader, writer


def _serve(
    work: Callable[[Any], object], task_reader: Any, result_writer: Any, stop_reader: Any
) -> None:
    """The worker's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    tasks: SimpleQueue[bytes] = SimpleQueue()
    working = threading.Lock()
    threading.Thread(target=_exit_when_told, args=(stop_reader, working), daemon=True).start()
    threading.Thread(target=_read_tasks, args=(task_reader, tasks), daemon=True).start()
    with suppress(ConnectionError):
        while True:
            try:
                task = pickle.loads(tasks.get())
                with working:
                    result = work(task)
            except Exception as error:  # noqa: BLE001 (the parent raises it)
                from traceback import format_exc

                error.add_note(f"In a worker process:\n{format_exc()}")  # pickle drops tracebacks
                result_writer.send((None, error))
            else:
                result_writer.send((result, None))


def _exit_when_told(stop_reader: Any, working: threading.Lock) -> None:
    """Exits at once if the parent dies, or between two tasks if the parent asks."""
    from multiprocessing import connection, parent_process

    parent: Any = parent_process()
    if parent.sentinel not in connection.wait([parent.sentinel, stop_reader]):
        working.acquire()
    os._exit(1)


def _read_tasks(task_reader: Any, tasks: SimpleQueue[bytes]) -> None:
    """Keeps the task pipe empty, so that parent and worker cannot both be stuck sending."""
    try:
        while True:
            tasks.put(task_reader.recv_bytes())
    finally:
        os._exit(1)  # otherwise the parent would wait for ever for the next result
