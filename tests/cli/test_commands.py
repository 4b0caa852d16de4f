import json
import os
import subprocess
import sys

import pytest
from tests.support import UPIGEN, examples, record, request, write_lines

COMMANDS = ["generate", "products", "derive", "verify", "check", "diff", "publish", "site", "serve"]
COMMANDS += [
    f"library {action}" for action in ("init", "import", "get", "find", "issue", "export", "stats")
]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(upigen, capfd, command):
    with pytest.raises(SystemExit, match="0"):
        upigen(*command.split(), "--help")
    assert f"example:\n  upigen {command}" in capfd.readouterr().out


def test_products(upigen):
    rows = {line.split()[0]: line.split()[1:-3] for line in upigen("products").out.splitlines()[1:]}
    assert len(rows) == 110
    assert rows["Foreign_Exchange.Swap.FX_Swap"] == ["1", "1M2", "yes", "-", "-"]
    assert [
        name for name, row in rows.items() if name.startswith("Rates.Swap") and row[-1] != "yes"
    ] == ["Rates.Swap.Non_Standard"]
    assert upigen("products", "--products", ".").status == 2


def test_check(upigen):
    code = record()["Identifier"]["UPI"]
    assert upigen("check", code) == (0, f"{code} is well formed.\n", "")
    run = upigen("check", "QZ2093849381", code)
    assert (run.status, len(run.out.splitlines())) == (1, 2)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_json_output_is_one_array(upigen, count):
    run = upigen("derive", write_lines("in.jsonl", [request()] * count), "--format", "json")
    assert json.loads(run.out) == [examples("Rates.Swap.Fixed_Float")[0]["product"]] * count


def test_a_field_that_is_left_out_is_named_once_with_a_count(upigen):
    run = upigen("derive", write_lines("in.jsonl", [request("Rates.Option.Debt_Option")] * 3))
    assert run.status == 0
    assert (
        run.err
        == "Derived.UnderlierName was left out: the security's name needs outside data (3 rows).\n"
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_table_and_progress(tmp_path):
    path = write_lines(tmp_path / "in.jsonl", [request(), request(**{"\x1b[2J": 1})])
    ours, theirs = os.openpty()
    subprocess.run([*UPIGEN, "derive", path], stdout=theirs, stderr=theirs, check=False)
    os.close(theirs)
    shown = os.read(ours, 10_000).decode()
    os.close(ours)
    assert "SRCCSP  NA/Swap Fxd Flt USD" in shown
    assert "\r2 requests\r          \r" in shown
    assert "\x1b" not in shown


def verified(upigen, *records, options=()):
    run = upigen("verify", write_lines("records.jsonl", records), "--json", *options)
    return run.status, json.loads(run.out)


@pytest.mark.parametrize(
    ("section", "changes", "failures"),
    [
        (
            "Derived",
            {"ClassificationType": "SRCCAP"},
            {"Derived.ClassificationType": ("SRCCSP", "SRCCAP")},
        ),
        (
            "Attributes",
            {"NotionalSchedule": "Custom"},
            {"Derived.ClassificationType": ("SRCYSP", "SRCCSP")},
        ),
        (
            "Attributes",
            {"ReferenceRateTermValue": 24},
            {
                "Attributes.ReferenceRateTermValue": (2, 24),
                "Attributes.ReferenceRateTermUnit": ("YEAR", "MNTH"),
            },
        ),
    ],
)
def test_verify_names_the_field_with_both_values(upigen, section, changes, failures):
    altered = record() | {section: record()[section] | changes}
    status, report = verified(upigen, record(number=2), altered)
    assert (status, report["records"], report["conforming"], report["failing"]) == (1, 2, 1, 1)
    assert {
        failure["path"]: (failure["expected"], failure["found"]) for failure in report["failures"]
    } == failures
    assert {failure["upi"] for failure in report["failures"]} == {altered["Identifier"]["UPI"]}
    assert all(path in upigen("verify", "records.jsonl").out for path in failures)


@pytest.mark.parametrize(
    ("given", "path"),
    [
        (record(UPI="QZ2093849381"), "Identifier.UPI"),
        (record(Status="Old"), "Identifier.Status"),
        (record() | {"TemplateVersion": 7}, "TemplateVersion"),
        (record() | {"Header": record()["Header"] | {"UseCase": "fixed_float"}}, "Header.UseCase"),
        (record() | {"Header": record()["Header"] | {"UseCase": "Fixed_Flaot"}}, "Header.UseCase"),
        (record() | {"Header": record()["Header"] | {"AssetClass": "Rate"}}, "Header.AssetClass"),
        (request(), "TemplateVersion"),
        (3, ""),
    ],
)
def test_verify_holds_the_code_and_the_template(upigen, given, path):
    status, report = verified(upigen, given)
    assert (status, [failure["path"] for failure in report["failures"]]) == (1, [path])


def test_verify_reads_either_kind_of_version_and_counts_unknown_products(upigen):
    other = record() | {"Header": record()["Header"] | {"AssetClass": "Credit"}}
    status, report = verified(upigen, record() | {"TemplateVersion": 1}, other)
    assert (status, report["conforming"], report["without_rules"], report["records"]) == (
        0,
        1,
        1,
        2,
    )


def test_a_swaption_s_swap_is_found_later_in_the_files_or_in_a_library(upigen):
    swaption, swap = record("Rates.Option.Swaption"), record("Rates.Swap.Fixed_Float_OIS", number=0)
    swap["Attributes"]["NotionalCurrency"], swap["Derived"]["ShortName"] = "USD", "NA/Swap OIS USD"
    assert len(verified(upigen, swaption)[1]["not_compared"]) == 4
    assert verified(upigen, swaption, swap)[1] | {"failures": 0} == {
        "records": 2,
        "conforming": 2,
        "failing": 0,
        "without_rules": 0,
        "not_compared": {},
        "failures": 0,
        "doubts": [],
    }
    upigen("library", "import", write_lines("swap.jsonl", [swap]), "--library", "upi.db")
    assert verified(upigen, swaption, options=["--library", "upi.db"])[1]["not_compared"] == {}
    run = upigen(
        "derive", write_lines("in.jsonl", [request("Rates.Option.Swaption")]), "--library", "upi.db"
    )
    assert run.lines == [examples("Rates.Option.Swaption")[0]["product"]]


def test_without_its_swap_a_swaption_s_own_letters_are_still_compared(upigen):
    swaption = record("Rates.Option.Swaption")
    swaption["Derived"]["ClassificationType"] = "HRHFVC"
    (failure,) = verified(upigen, swaption)[1]["failures"]
    assert (failure["expected"], failure["found"]) == ("HR…FVP", "HRHFVC")
