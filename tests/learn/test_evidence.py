"""Which records are evidence, and where the rules are written."""

from pathlib import Path

import pytest
from tests.support import request, tree, write_lines
from tests.support.learning import codes, declare_unknown, issued, product_of, products_of, stated

SWAP = "Rates.Swap.Fixed_Fixed"
LATER = {"LastUpdateDateTime": "2025-06-01T00:00:00"}
ONLY = ("--only", SWAP, "--level", "UPI")


@pytest.fixture
def swaps(shop):
    declare_unknown(shop.rules, SWAP, "ShortName")
    shop.only = [SWAP]
    return [issued(sent) for sent in products_of(SWAP, NotionalCurrency=("EUR", "GBP", "USD"))]


def evidence(rules):
    return stated(rules, SWAP)["derived"]["ShortName"][0]["seen"]


def test_the_latest_version_counts_once(shop, swaps):
    stale = issued(swaps[0], identifier=swaps[0]["Identifier"], ShortName="NA/Old")
    newer = issued(swaps[0], identifier=swaps[0]["Identifier"] | LATER)
    shop.learn([stale, newer, *swaps, stale, *swaps[1:]])
    assert evidence(shop.out) == {"records": 3, "codes": codes(swaps)}


def test_two_texts_of_one_moment_disagree(shop, swaps):
    twin = issued(swaps[0], identifier=swaps[0]["Identifier"], ShortName="NA/Odd")
    assert shop.learn([*swaps, twin, twin], status=1)[SWAP]["conflicts"]
    assert shop.report["changed"] == []


def test_a_deleted_record_takes_its_earlier_versions_along(shop, swaps):
    odd = issued(product_of(SWAP, NotionalCurrency="JPY"), ShortName="NA/Odd")
    deleted = issued(odd, identifier=odd["Identifier"] | LATER | {"Status": "Deleted"})
    shop.learn([deleted, odd, *swaps])
    assert evidence(shop.out)["codes"] == codes(swaps)
    (passed_over,) = shop.report["passed_over"]
    assert passed_over == {"reason": "deleted", "records": 1, "codes": codes([odd])}


def test_what_does_not_fit_its_template_is_named(shop, swaps):
    misfit = issued(swaps[0], {"DeliveryType": "SOON"}, ShortName="NA/Odd")
    miscopied = issued(swaps[0], identifier={"UPI": "QZ0000000000"}, ShortName="NA/Odd")
    shop.learn([misfit, miscopied, [], {"Header": 1, "Identifier": {}}, *swaps], status=1)
    assert evidence(shop.out)["codes"] == codes(swaps)
    assert sorted(shop.report["passed_over"][0]["codes"]) == codes([misfit, miscopied])


def test_a_library_without_its_local_codes(shop, upigen, swaps):
    assert upigen("library", "init", "--sandbox", "--library", "upi.db").status == 0
    upigen("library", "import", write_lines("swaps.jsonl", swaps), "--library", "upi.db")
    asked = write_lines("asked.jsonl", [request(SWAP, NotionalCurrency="JPY")])
    local = upigen("library", "issue", asked, "--library", "upi.db").lines
    shop.learn(local, "--library", "upi.db")
    assert evidence(shop.out) == {"records": 3, "codes": codes(swaps)}


def test_records_that_normalisation_would_change(shop):
    label = "Rates.Swap.Cross_Currency_Fixed_Fixed"
    order = {"NotionalCurrency": "USD", "OtherNotionalCurrency": "EUR"}
    record = issued(product_of(label), order, ShortName="NA/Swap Fxd Fxd USD EUR")
    (found,) = shop.learn([record], status=1)[label]["not_normalised"]
    assert found["codes"] == codes([record])
    assert "order of NotionalCurrency and OtherNotionalCurrency" in found["message"]
    assert tree(shop.out) == tree(shop.rules)


def test_a_file_keeps_its_line_ends_and_byte_order_mark(shop, swaps):
    path = shop.rules / f"{SWAP}.toml"
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    shop.learn(swaps)
    written = (shop.out / path.name).read_bytes()
    assert written.startswith(path.read_bytes().partition(b"ShortName")[0])
    assert written.count(b"\n") == written.count(b"\r\n") > path.read_bytes().count(b"\n")


def test_the_report_as_text(shop, upigen, swaps):
    file = write_lines("swaps.jsonl", swaps)
    run = upigen("learn", file, "--rules", shop.rules, *ONLY, "--out", "out")
    rule = '"NA/Swap Fxd Fxd {NotionalCurrency}"'
    assert run.out.splitlines()[:2] == [
        f"{SWAP}: 3 records",
        f"  learnt ShortName: {rule} (3 records: {codes(swaps)[0]}, …)",
    ]
    assert "  unknown ShortName: for some requests" in run.out


def test_it_replaces_only_its_own_untouched_folder(shop, upigen, swaps):
    def learn(records, out):
        file = write_lines("swaps.jsonl", records)
        return upigen("learn", file, "--rules", shop.rules, *ONLY, "--out", out).status

    assert [learn(swaps[:2], "out"), learn(swaps, "out")] == [0, 0]
    assert evidence(Path("out"))["records"] == 3
    with Path("out", f"{SWAP}.toml").open("a") as file:
        file.write("# Reviewed.\n")
    Path("link").symlink_to(shop.rules)
    Path("notes").mkdir()
    Path("notes/mine.txt").write_text("mine")
    before = tree(".")
    taken = ("out", "notes", "notes/mine.txt", "link", "link/new", shop.rules, shop.rules.parent)
    assert {learn(swaps, out) for out in taken} == {2}
    assert tree(".") == before


def test_nothing_is_written_if_a_file_cannot_be_read(upigen, swaps):
    run = upigen("learn", write_lines("swaps.jsonl", swaps), "gone.csv", *ONLY, "--out", "out")
    assert (run.status, Path("out").exists()) == (2, False)
    assert "needs records" in upigen("learn", "--out", "out").err
