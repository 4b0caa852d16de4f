import os

import pytest
from upigen._errors import CannotRunError
from upigen._parallel import Worker, ordered_map


def test_order_holds_across_large_and_small_tasks_that_overfill_the_pipes():
    tasks = [bytes([number]) * (3_000_000 if number % 9 else 1) for number in range(97, 123)]
    results = ordered_map(bytes.upper, tasks, lambda task: len(task) > 1)
    assert list(results) == [task.upper() for task in tasks]


def test_a_worker_s_error_reaches_the_caller():
    with pytest.raises(ValueError, match="'x'"):
        list(ordered_map(int, [*"123456789", "x"], bool))


def test_a_worker_that_dies_is_an_error_and_not_a_wait():
    worker = Worker(os._exit)
    worker.send(1)
    with pytest.raises(CannotRunError, match="ended unexpectedly"):
        worker.receive()
    worker.close()


def test_a_worker_that_dies_while_it_sends_is_an_error_too():
    worker = Worker(bytes)
    worker.send(50_000_000)
    assert worker._results.poll(60)
    worker._process.kill()
    with pytest.raises(CannotRunError, match="ended unexpectedly"):
        worker.receive()
    worker.close()
