"""A million trades of few products, against the pandas script that people would write."""

import csv
import os
import sys
import time
from pathlib import Path
from random import Random

from .measuring import UPIGEN, Figure, medians, seconds, seconds_and_megabytes

COUNT = 1_000_000
ATTRIBUTES = {
    "NotionalCurrency": "NotionalCurrency",
    "UnderlierID": "ReferenceRate",
    "ReferenceRateTermValue": "ReferenceRateTermValue",
    "ReferenceRateTermUnit": "ReferenceRateTermUnit",
    "NotionalSchedule": "NotionalSchedule",
    "DeliveryType": "DeliveryType",
}
MERGE = f"""
import sys, pandas
names = {{"Attributes_" + key: column for column, key in {ATTRIBUTES}.items()}}
added = ["Identifier_UPI", "Identifier_Status", "Derived_ClassificationType", "Derived_ShortName"]
records = pandas.read_csv(sys.argv[2], usecols=[*names, *added]).rename(columns=names)
records = records.drop_duplicates([*names.values()])
trades = pandas.read_csv(sys.argv[1])
trades.merge(records, how="left", on=[*names.values()]).to_csv(sys.stdout, index=False)
"""


def write_trades(path, records):
    """Products are drawn with weight 1/rank."""
    with records.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["Identifier_Status"] != "Deleted"]
    products = [
        [row[f"Attributes_{key}"].removesuffix(".0") for key in ATTRIBUTES.values()] for row in rows
    ]
    random = Random(0)
    random.shuffle(products)
    drawn = random.choices(products, [1 / rank for rank in range(1, len(products) + 1)], k=COUNT)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["TradeID", "TradeDate", "Notional", *ATTRIBUTES])
        for number, product in enumerate(drawn):
            date, notional = f"2026-07-{random.randint(1, 31):02}", random.randint(1, 500) * 10**5
            writer.writerow([f"T{number:09}", date, notional, *product])
    return path


def measure(scratch):
    if not os.environ.get("DSB_RECORDS"):
        print("trades: skipped, since DSB_RECORDS does not name a folder of DSB's records")
        return
    records, library = Path(os.environ["DSB_RECORDS"], "Rates.Swap.Fixed_Float.csv"), scratch / "db"
    trades = write_trades(scratch / "trades.csv", records)
    seconds([UPIGEN, "library", "import", records, "--library", library])
    find = [UPIGEN, "library", "find", trades, "--library", library]
    find += ["--product", "Fixed_Float", "--format", "csv"]
    ours, peer = medians(find, [sys.executable, "-c", MERGE, trades, records], runs=5)
    yield Figure(
        f"find {COUNT:,} trades in CSV, times as fast as a pandas merge",
        peer / ours,
        f"{ours:.2f} s against {peer:.2f} s; the aim is 2",
        at_least=1,
    )
    yield Figure("find, megabytes", seconds_and_megabytes(find)[1], "all processes", at_most=300)
    yield from _frames(trades, library, ours)


def _frames(trades, path, command):
    import pandas
    import polars
    from upigen.library import Library

    for module in (pandas, polars):
        frame = module.read_csv(trades)
        with Library(path) as library:
            start = time.perf_counter()
            found = library.find_frame(frame, product="Fixed_Float")
            took = time.perf_counter() - start
        assert found["UPI"][COUNT - 1].startswith("QZ")
        yield Figure(
            f"find_frame on those trades in {module.__name__}, time over the command's",
            took / command,
            f"{took:.2f} s against {command:.2f} s",
            at_most=1,
        )
