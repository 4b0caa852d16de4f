import multiprocessing
import os
import struct
import threading
import time
from multiprocessing.connection import Connection

import pytest
from upigen._errors import CannotRunError
from upigen._parallel import cores, ordered_map
from upigen._worker import Worker


def test_order_holds_across_large_and_small_tasks_that_overfill_the_pipes():
    tasks = [bytes([number]) * (3_000_000 if number % 9 else 1) for number in range(97, 123)]
    results = ordered_map(bytes.upper, tasks, lambda task: len(task) > 1)
    assert list(results) == [task.upper() for task in tasks]


def test_a_worker_s_error_reaches_the_caller():
    with pytest.raises(ValueError, match="'x'"):
        list(ordered_map(int, [*"123456789", "x"], bool))


def test_tasks_are_read_only_a_few_ahead_and_stopping_early_leaves_nothing_running():
    children, threads = multiprocessing.active_children(), threading.active_count()
    tasks = iter(range(1, 1000))
    results = ordered_map(str, tasks, bool)
    assert [next(results) for _ in range(20)] == [str(number) for number in range(1, 21)]
    assert next(tasks) <= 21 + 3 * cores()
    assert threading.active_count() <= threads
    results.close()
    assert set(multiprocessing.active_children()) <= set(children)


def keep_a_file_for_a_moment(path):
    path.touch()
    time.sleep(0.2)
    path.unlink()


def test_a_worker_can_be_stopped_without_cutting_its_task_short(tmp_path):
    worker, path = Worker(keep_a_file_for_a_moment), tmp_path / "open"
    worker.send(path)
    while not (path.exists() or worker._results.poll(0.01)):
        pass
    worker.stop_between_tasks()
    worker.close()
    assert not path.exists()


class Unreadable:
    def __reduce__(self):
        return int, ("x",)


def test_a_task_that_a_worker_cannot_unpickle_is_an_error_with_the_worker_s_traceback():
    worker = Worker(str)
    worker.send(Unreadable())
    with pytest.raises(ValueError, match="'x'") as raised:
        worker.receive()
    worker.close()
    assert "Traceback" in raised.value.__notes__[0]


def die_at_once(task):
    return os._exit(1) if task == 9 else task


def die_while_sending(task):
    def send_half(connection, data):
        os.write(connection.fileno(), struct.pack("!i", len(data)) + data[: len(data) // 2])
        os._exit(1)

    if task == 9:
        Connection._send_bytes = send_half
    return task


@pytest.mark.skipif(cores() < 2, reason="with one core, the work stays in this process")
@pytest.mark.parametrize("work", [die_at_once, die_while_sending])
def test_a_worker_that_dies_during_a_map_is_an_error_and_not_a_wait(work):
    with pytest.raises(CannotRunError, match="ended unexpectedly"):
        list(ordered_map(work, range(1, 10), bool))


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
