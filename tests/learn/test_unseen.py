"""What is learnt is never wrong on a product that it was not learnt from."""

from random import Random

import pytest
from tests.support.learning import codes, declare_unknown, issued
from tests.support.made_up_rules import Maker, attributes_of, products

FIELDS = ("ShortName", "ClassificationType")
LABELS = (
    "Commodities.Swap.Swap",
    "Commodities.Option.Option",
    "Foreign_Exchange.Option.NDO",
    "Foreign_Exchange.Option.Non_Standard",
    "Rates.Swap.Cross_Currency_Basis",
    "Rates.Swap.Non_Standard",
)
UNSEEN = 200


@pytest.fixture(scope="module")
def pools():
    return {label: products(label, 500) for label in LABELS}


@pytest.mark.parametrize(
    ("seed", "count", "least_right"),
    [(1, 3, 0), (2, 8, 0.02), (3, 15, 0.2), (4, 40, 0.5), (5, 300, 0.9), (6, 300, 0.9)],
)
def test_made_up_rules(shop, pools, seed, count, least_right):
    random, seen, unseen = Random(seed), [], []
    for label, pool in pools.items():
        declare_unknown(shop.rules, label, "ShortName")
        name = Maker(pool, random).rule()
        chosen = random.sample(pool, count + UNSEEN)
        records = [issued(sent, ShortName=name(attributes_of(sent))) for sent in chosen]
        seen += records[:count]
        unseen += records[count:]
    shop.learn(seen)
    verdict = shop.verify(unseen)
    assert (verdict["failures"], verdict["doubts"]) == ([], [])
    assert 1 - verdict["not_compared"].get("Derived.ShortName", 0) / len(unseen) >= least_right


def test_three_quarters_of_the_issued_records(shop, upigen, records, record_files):
    for path in record_files:
        declare_unknown(shop.rules, path.stem, *FIELDS)
    shuffled = Random(0).sample(records, len(records))
    unseen = shuffled[::4]
    shop.learn([record for number, record in enumerate(shuffled) if number % 4])
    upigen("library", "import", *record_files, "--library", "upi.db")
    verdict = shop.verify(unseen, "--library", "upi.db")
    assert (verdict["failures"], verdict["doubts"]) == ([], [])
    # No rule can give these fields of a swaption whose underlying is not among the records.
    known = {None, *codes(records)}
    derivable = sum(e["Attributes"].get("UnderlyingInstrumentUPI") in known for e in unseen)
    right = sum(len(unseen) - verdict["not_compared"][f"Derived.{field}"] for field in FIELDS)
    assert right >= 0.98 * derivable * len(FIELDS)
