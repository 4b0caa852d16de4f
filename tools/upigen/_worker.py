"""A process that keeps its state from one task to the next.

An executor's threads would make it unsafe to fork a second one later in a run.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from ._errors import CannotRunError
from ._parallel import PROCESS_LOST, follow_parent, process_context

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class Worker(Generic[_Task, _Result]):
    """Gives a result for each task, in order."""

    def __init__(self, work: Callable[[_Task], _Result]) -> None:
        context = process_context()
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(work, theirs), daemon=True)
        self._process.start()
        theirs.close()

    def send(self, task: _Task) -> None:
        try:
            self._pipe.send(task)
        except OSError:
            raise CannotRunError(PROCESS_LOST) from None

    def receive(self) -> _Result:
        result: _Result
        try:
            result, error = self._pipe.recv()
        except (EOFError, OSError):
            raise CannotRunError(PROCESS_LOST) from None
        if error:
            raise error
        return result

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _serve(work: Callable[[Any], object], pipe: Any) -> None:
    follow_parent()
    waiting: SimpleQueue[object] = SimpleQueue()
    threading.Thread(target=_take_tasks, args=(pipe, waiting), daemon=True).start()
    with suppress(ConnectionError):
        while True:
            try:
                outcome = work(waiting.get()), None
            except Exception as error:  # noqa: BLE001 (the parent raises it)
                pipe.send((None, error))
            else:
                pipe.send(outcome)


def _take_tasks(pipe: Any, waiting: SimpleQueue[object]) -> None:
    """Always reading, so that the parent never waits to send."""
    with suppress(EOFError, OSError):
        while True:
            waiting.put(pipe.recv())
