"""Requests of every product, written in other column names and words, are found again."""

from collections import defaultdict

import pytest
import tomlkit
from tests.support import SCHEMAS
from tests.support.records import is_expressible, read_records, request_of
from tests.support.seeded import seeded_requests
from tests.support.tables import cells, is_whole, plain_cells, table_of, written


def disguised(requests):
    """Writes an export and its mapping. No column's name and no cell is one of DSB's."""
    columns, tables, entries, rows = {}, defaultdict(dict), {}, []
    for request in requests:
        label, row = ".".join([*request["Header"].values()][:3]), {}
        entry = entries.setdefault(
            label, {"when": {"Kind": f"k{len(entries)}"}, "product": label, "attributes": {}}
        )
        for name, value in plain_cells(request["Attributes"]).items():
            column = columns.setdefault(name, f"Field {len(columns)}")
            words = tables[f"t{column[6:]}"]
            row[column] = words.setdefault(value, f"w{len(words)}")
            entry["attributes"][name] = f"{{{column}|t{column[6:]}}}"
        rows.append(entry["when"] | row)
    by_word = {
        name: {word: value for value, word in table.items()} for name, table in tables.items()
    }
    mapping = tomlkit.dumps({"tables": by_word, "trades": list(entries.values())})
    return written(table_of(rows), "export.csv"), "--mapping", written(mapping, "mapping.toml")


def test_every_issued_record(upigen, record_files, records):
    evidence = sorted((record_files[0].parents[1] / "evidence/records").glob("*.csv"))
    upigen("library", "import", *record_files, *evidence, "--library", "upi.db")
    records = [*records, *(record for path in evidence for record in read_records(path))]
    stated = [record for record in records if is_expressible(record) and request_of(record)]
    assert len(stated) > 24_000
    run = upigen(
        "library", "find", *disguised(map(request_of, stated)), "--library=upi.db", "--format=csv"
    )
    assert run.status == 0, run.err
    by_code = {record["Identifier"]["UPI"]: record for record in records}
    for record, row in zip(stated, cells(run), strict=True):
        if row["UPI"] != record["Identifier"]["UPI"]:  # a Deleted record has been issued again
            assert record["Identifier"]["Status"] in ("Deleted", "Deprecated")
            assert request_of(by_code[row["UPI"]]) == request_of(record)


@pytest.mark.parametrize("source", ["ours", "DSB's"])
def test_seeded_requests_of_every_product(upigen, request, source):
    is_ours = source == "ours"
    package = () if is_ours else ("--products", request.getfixturevalue("dsb_package"))
    paths = sorted(SCHEMAS.glob("UPI/*/Request.*.json"))
    requests = [item for path in paths for item in seeded_requests(path, 12) if is_whole(item)]
    assert len({str(item["Header"]) for item in requests}) == 110
    wanted = upigen("derive", written(table_of(requests)), *package).lines
    run = upigen("derive", *disguised(requests), *package)
    assert run.status < 2, run.err
    assert sum("Errors" in line for line in wanted) < len(requests) / 10
    for mapped, direct in zip(run.lines, wanted, strict=True):
        assert mapped == direct or "Errors" in mapped.keys() & direct.keys()
