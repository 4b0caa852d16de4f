"""A library of a million records: importing, looking up, and memory."""

import csv
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from random import Random

import orjson
from upigen.library import Library
from upigen.runtime import check_character

from tests.support import record

from .measuring import (
    UPIGEN,
    Figure,
    distinct_requests,
    seconds,
    seconds_and_megabytes,
    write_json_lines,
)

LARGE, SMALL, TRADES, LOOKUPS = 1_000_000, 10_000, 2_000_000, 10_000
BARE_IMPORT = """
import json, sqlite3, sys
database = sqlite3.connect(sys.argv[2])
database.execute("CREATE TABLE records (upi TEXT PRIMARY KEY, document TEXT)")
rows = ((json.loads(line)["Identifier"]["UPI"], line) for line in open(sys.argv[1]))
with database:
    database.executemany("INSERT INTO records VALUES (?, ?)", rows)
"""


def made_up_records(scratch, count):
    """A file of records with codes in random order, as DSB's are; and those codes."""
    random, identifier, codes = Random(0), record()["Identifier"], []
    requests = write_json_lines(scratch / "requests.jsonl", distinct_requests(count))
    path = scratch / f"{count}.records"
    with (
        subprocess.Popen([UPIGEN, "derive", requests], stdout=subprocess.PIPE) as derive,
        path.open("wb") as file,
    ):
        for line in derive.stdout:
            body = "QZ" + "".join(random.choices("0123456789BCDFGHJKLMNPQRSTVWXZ", k=9))
            codes.append(body + check_character(body))
            issued = orjson.loads(line) | {"Identifier": identifier | {"UPI": codes[-1]}}
            file.write(orjson.dumps(issued) + b"\n")
    return path, codes


def importing(records, library):
    return [UPIGEN, "library", "import", records, "--library", library]


def measure(scratch):
    (small, small_codes), (large, large_codes) = (
        made_up_records(scratch, n) for n in (SMALL, LARGE)
    )
    seconds(importing(small, scratch / "small.db"))
    peer = seconds([sys.executable, "-c", BARE_IMPORT, large, scratch / "bare.db"])
    ours, megabytes = seconds_and_megabytes(importing(large, scratch / "large.db"))
    yield Figure(
        f"import {LARGE:,} records, rate over that of json.loads and executemany",
        peer / ours,
        f"{ours:.1f} s against {peer:.1f} s",
        at_least=1 / 3,
    )
    yield Figure("import, megabytes", megabytes, "all processes", at_most=300)
    yield from _lookups(scratch, small_codes, large_codes)
    export = [UPIGEN, "library", "export", "--as-requests", "--library", scratch / "large.db"]
    names = ("join.csv", "join.parquet")
    with ThreadPoolExecutor() as threads:  # each takes minutes, on one core
        commands = ([*export, "--out", scratch / name] for name in names)
        figures = list(threads.map(seconds_and_megabytes, commands))
    for name, (took, megabytes) in zip(names, figures, strict=True):
        yield Figure(f"export them as {name}, megabytes", megabytes, f"{took:.0f} s", at_most=300)

    with (scratch / "trades.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(next(distinct_requests(1))["Attributes"])
        writer.writerows(asked["Attributes"].values() for asked in distinct_requests(TRADES))
    find = [UPIGEN, "library", "find", scratch / "trades.csv", "--library", scratch / "large.db"]
    options = [
        "--product",
        "Fixed_Float",
        "--format",
        "csv",
        "--missing",
        scratch / "missing.jsonl",
    ]
    took, megabytes = seconds_and_megabytes(find + options, status=1)
    detail = f"all processes; {took:.0f} s; half of them missing"
    yield Figure(f"find {TRADES:,} rows of CSV, megabytes", megabytes, detail, at_most=300)


def _lookups(scratch, small_codes, large_codes):
    random = Random(1)
    keys = {
        "get": [random.sample(codes, LOOKUPS) for codes in (small_codes, large_codes)],
        "find": [list(islice(distinct_requests(n), 0, None, n // LOOKUPS)) for n in (SMALL, LARGE)],
    }
    with Library(scratch / "small.db") as small, Library(scratch / "large.db") as large:
        for method, (few, many) in keys.items():
            runs = [
                (_each(getattr(small, method), few), _each(getattr(large, method), many))
                for _ in range(5)
            ]
            in_small, in_large = map(statistics.median, zip(*runs, strict=True))
            yield Figure(
                f"Library.{method}, time among {LARGE:,} records over that among {SMALL:,}",
                in_large / in_small,
                f"{in_large * 1e6:.0f} µs against {in_small * 1e6:.0f} µs",
                at_most=2,
            )


def _each(look_up, keys):
    start = time.perf_counter()
    for key in keys:
        found = look_up(key)
        assert getattr(found, "upi", found)
    return (time.perf_counter() - start) / len(keys)
