"""Trades and a join table for the manual's joins, and what `find` answers for those trades."""

import re
from pathlib import Path
from random import Random

import pyarrow
from pyarrow import parquet

from tests.support import ROOT, SCHEMAS, record, with_check_character, write_lines
from tests.support.restatements import restated
from tests.support.seeded import seeded_requests
from tests.support.tables import cells, plain_cells


def manual_s_join(title):
    page = (ROOT / "docs/consumers.md").read_text("utf-8")
    return re.search(rf'```\w+ title="{title}"\n(.*?)```', page, re.DOTALL)[1]


def write_trades_and_upis(upigen):
    """Writes trades.parquet and upis.parquet. Returns each trade's UPI from `find`, by its Id."""
    random, requests = Random(0), []
    for name in ("Fixed_Float", "Vanilla_Option"):
        (path,) = SCHEMAS.glob(f"UPI/*/Request.*.{name}.UPI.json")
        requests += seeded_requests(path, 100)
    products = upigen("derive", write_lines("requests.jsonl", requests[::2])).lines
    identifiers = (
        record()["Identifier"] | {"UPI": with_check_character(f"QZ{number:09}")}
        for number in range(len(products))
    )
    records = [product | {"Identifier": next(identifiers)} for product in products]
    library = ("--library", "upi.db")
    upigen("library", "import", write_lines("in.records", records), *library)
    only = ("--only", "Fixed_Float", "--only", "Vanilla_Option")
    upigen("library", "export", "--as-requests", *library, *only, "--out", "upis.parquet")
    trades = [restated(request, random) for request in requests * 5]
    rows = [
        {"Id": number} | trade["Header"] | plain_cells(trade["Attributes"])
        for number, trade in enumerate(trades)
    ]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [str(row[name]) if name in row else None for row in rows] for name in names}
    parquet.write_table(pyarrow.table(columns), Path("trades.parquet"))
    found = cells(upigen("library", "find", "trades.parquet", *library, "--format", "csv"))
    assert 200 < sum(bool(row["UPI"]) for row in found) < 500
    return sorted((row["Id"], row["UPI"] or None) for row in found)
