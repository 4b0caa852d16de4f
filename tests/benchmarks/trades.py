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


JOIN = f"""
import sys, duckdb
same = " AND ".join(f"t.{{key}} IS NOT DISTINCT FROM u.{{key}}" for key in {[*ATTRIBUTES]})
duckdb.sql(f'''
    SELECT t.*, u.UPI, u.Status, u.ClassificationType, u.ShortName
    FROM read_csv('{{sys.argv[1]}}', all_varchar = true) t LEFT JOIN '{{sys.argv[2]}}' u ON {{same}}
''').write_csv(sys.argv[3])
"""
MAPPING = """
split.Tenor = '(?P<count>-?[0-9]+)(?P<period>[DWMY])'
tables.unit = { D = "DAYS", W = "WEEK", M = "MNTH", Y = "YEAR" }
[[trades]]
when.Type = "IRS"
product = "Rates.Swap.Fixed_Float"
attributes.NotionalCurrency = "{Ccy}"
attributes.UnderlierID = "{Index|rate}"
attributes.ReferenceRateTermValue = "{count}"
attributes.ReferenceRateTermUnit = "{period|unit}"
attributes.NotionalSchedule = "{Profile}"
attributes.DeliveryType = "{Settlement}"
[tables.rate]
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


def write_export(path, trades):
    """The same trades in a firm's own words. Returns the options that read them."""
    rates, delivery = {}, {"CASH": "Cash", "PHYS": "Physical"}
    with trades.open(newline="") as source, path.open("w", newline="") as file:
        rows, writer = csv.reader(source), csv.writer(file)
        writer.writerow([*next(rows)[:3], "Type", "Ccy", "Index", "Tenor", "Profile", "Settlement"])
        for *own, currency, rate, count, unit, schedule, how in rows:
            word = rates.setdefault(rate, f"RATE {len(rates)}")
            writer.writerow([*own, "IRS", currency, word, count + unit[0], schedule, delivery[how]])
    mapping = path.with_suffix(".toml")
    mapping.write_text(MAPPING + "".join(f'"{word}" = "{rate}"\n' for rate, word in rates.items()))
    return [path, "--mapping", mapping]


def measure(scratch):
    if not os.environ.get("DSB_RECORDS"):
        print("trades: skipped, since DSB_RECORDS does not name a folder of DSB's records")
        return
    records, library = Path(os.environ["DSB_RECORDS"], "Rates.Swap.Fixed_Float.csv"), scratch / "db"
    trades = write_trades(scratch / "trades.csv", records)
    seconds([UPIGEN, "library", "import", records, "--library", library])
    find = [UPIGEN, "library", "find", "--library", library]
    plain = [*find, trades, "--product", "Fixed_Float", "--format", "csv"]
    mapped = [*find, *write_export(scratch / "export.csv", trades), "--format", "csv"]
    merge = [sys.executable, "-c", MERGE, trades, records]
    table = scratch / "upis.parquet"
    seconds([UPIGEN, "library", "export", "--as-requests", "--library", library, "--out", table])
    join = [sys.executable, "-c", JOIN, trades, table, scratch / "joined.csv"]
    *times, peer, joined = medians(plain, mapped, merge, join, runs=5)
    for name, command, took in zip(
        ("trades", "mapped trades"), (plain, mapped), times, strict=True
    ):
        yield Figure(
            f"find {COUNT:,} {name} in CSV, times as fast as a pandas merge",
            peer / took,
            f"{took:.2f} s against {peer:.2f} s",
            at_least=1,
        )
        megabytes = seconds_and_megabytes(command)[1]
        yield Figure(f"find those {name}, megabytes", megabytes, "all processes", at_most=300)
    ours = times[0]
    with (scratch / "joined.csv").open(newline="") as file:
        assert sum(bool(row["UPI"]) for row in csv.DictReader(file)) == COUNT
    yield Figure(
        "join those trades to the join table in DuckDB, times as fast as find",
        ours / joined,
        f"{joined:.2f} s against {ours:.2f} s",
    )
    yield from _parquet(find, scratch / "export.csv", times[1])
    yield from _frames(trades, library, ours)


def _parquet(find, export, in_csv):
    import polars

    polars.read_csv(export).write_parquet(path := export.with_suffix(".parquet"))
    options = ["--mapping", export.with_suffix(".toml"), "--out", path.with_name("out.parquet")]
    took, megabytes = seconds_and_megabytes([*find, path, *options])
    detail = f"{took:.2f} s, and {in_csv:.2f} s in CSV"
    yield Figure("find the mapped trades in Parquet, megabytes", megabytes, detail, at_most=300)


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
