"""The worked examples of DSB's definitions, misprints corrected, and our own for each product."""

import json

import pytest
import upi_products
from tests.support import LABELS, examples


@pytest.mark.parametrize("label", LABELS)
def test_examples_derive_their_products(label):
    assert examples(label)
    for example in examples(label):
        for request in (example["request"], *example.get("isin_requests", ())):
            product = upi_products.derive(request, lookup=lambda _, e=example: e.get("underlying"))
            assert json.loads(product.model_dump_json()) == example["product"], example["title"]
