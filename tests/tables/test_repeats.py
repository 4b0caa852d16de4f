"""Rows that repeat are answered once, and each still gets its own result, message and count."""

import csv
import io
from random import Random

import pytest
from tests.support import record, request, write_lines
from tests.support.tables import cells, derive, written
from upigen.jobs.csv_lines import csv_text
from upigen.tables import escape_formula, row_groups

HEADER = ["Deal", "UseCase", "NotionalCurrency", "Note", "NotionalSchedule", "DeliveryType"]
CURRENCIES = ["EUR", "usd", "GBP", "EURO", " JPY"]


def table(rows, **options):
    text = io.StringIO()
    csv.writer(text, **options).writerows([HEADER, *rows])
    return text.getvalue()


@pytest.mark.parametrize("notes", [["a", "-5"], ["a,b", "=1", 'say "x"', "two\nlines"]], ids=str)
@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize("forgets", [False, True])
def test_each_row_has_its_own_result(upigen, monkeypatch, notes, delimiter, forgets):
    if forgets:
        monkeypatch.setattr(row_groups, "_MOST_BYTES", 1)
    random = Random(0)
    currencies = random.choices(CURRENCIES, [50, 20, 5, 1, 1], k=3500)
    rows = [
        [f"D{number}", "Fixed_Fixed", currency, random.choice(notes), "Constant", "CASH"]
        for number, currency in enumerate(currencies)
    ]
    run = derive(upigen, table(rows, delimiter=delimiter), "--format", "csv")
    assert [[*row.values()][:6] for row in cells(run)] == [
        [f"'{cell}" if cell == "=1" else cell for cell in row] for row in rows
    ]
    assert [row["ShortName"][-3:] for row in cells(run)] == [
        "" if currency == "EURO" else currency.strip().upper() for currency in currencies
    ]
    *messages, summary = run.err.splitlines()
    assert summary == f"{len(messages)} of 3,500 requests refused."
    lines = [result["Line"] for result in upigen("derive", "trades.csv").lines if "Line" in result]
    assert [int(message.split()[2][:-1]) for message in messages] == lines
    if "a" in notes:
        assert lines == [
            index + 2 for index, currency in enumerate(currencies) if currency == "EURO"
        ]


def test_what_differs_late_in_a_file_is_not_taken_for_a_repeat(upigen):
    header = (
        "Deal,UseCase,NotionalCurrency,NotionalSchedule,DeliveryType,OtherNotionalCurrency,Desk"
    )
    swap, empty = "A,Fixed_Fixed,EUR,Constant,CASH,,x", "B,,,,,,x"
    cross = [
        f"A,Cross_Currency_Fixed_Fixed,EUR,Constant,CASH,{currency},x"
        for currency in ("USD", "JPY")
    ]
    late = [cross, [empty], [",,,,,,"], [swap + ",y", swap[:-2]], [header]]
    lines = [header, *(line for extra in late for line in [swap] * 1100 + extra), swap]
    results = derive(upigen, "\n".join(lines) + "\n").lines
    odd = [result for result in results if result != results[0]]
    assert [result["Derived"]["ShortName"][-3:] for result in odd[:2]] == ["USD", "JPY"]
    assert [lines[result["Line"] - 1] for result in odd[2:]] == [empty, swap + ",y"]
    assert len(results) == len(lines) - 3


def test_counts_warnings_and_missing_products(upigen):
    deleted = record("Rates.Swap.Fixed_Fixed", Status="Deleted")
    upigen("library", "import", write_lines("in.jsonl", [deleted]), "--library", "db")
    known = request("Rates.Swap.Fixed_Fixed")["Attributes"]
    rows = [known.values(), (known | {"NotionalCurrency": "ISK"}).values()] * 1200
    text = "".join(f"{','.join(row)},CALL\n" for row in rows)
    written(f"{','.join(known)},OptionType\n{text}")
    options = ("--product", "Fixed_Fixed", "--library", "db", "--missing", "ask")
    *messages, unused, summary = upigen("library", "find", "trades.csv", *options).err.splitlines()
    assert [message.split(":")[0] for message in messages] == [
        f"trades.csv, row {row}" for row in range(2, 2402, 2)
    ]
    assert unused.endswith("its value was not used (2,400 rows).")
    assert summary == "2,400 requests: 1,200 found, 1,200 missing, 0 refused."
    assert len(upigen("derive", "ask").lines) == 1


def test_csv_is_written_as_the_standard_library_writes_it():
    random, pieces = Random(0), [*'a1.,"-+=@ \t\r\n\xa0', "-1", ""]
    for _ in range(3000):
        rows = [["".join(random.choices(pieces, k=2)), "x", random.choice(pieces)] for _ in "ab"]
        text = io.StringIO()
        csv.writer(text).writerows([map(escape_formula, row) for row in rows])
        assert csv_text(rows).decode() == text.getvalue()
