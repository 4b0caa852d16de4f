"""The `upigen` command with concurrent.futures in place of its own pool of workers."""

import sys
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

from upigen import _parallel


def ordered_map(work, tasks, is_large, own_cores=0):
    """For tasks that are all large. It starts as late as upigen's, and keeps as far ahead."""
    tasks, pending, workers = iter(tasks), deque(), max(_parallel.cores() - own_cores, 1)
    yield from map(work, islice(tasks, _parallel._TASKS_BEFORE_PARALLEL))
    with ProcessPoolExecutor(workers) as pool:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > _parallel._TASKS_AHEAD * workers:
                yield pending.popleft().result()
        yield from (each.result() for each in pending)


if __name__ == "__main__":
    _parallel.ordered_map = ordered_map
    from upigen.cli.main import main

    sys.exit(main())
