"""Derivation modules read a nested request through one variable for each parent object."""

import inspect

import pytest
from upi_products._derivations.other.swap.non_standard import record_attributes


def test_a_parent_object_is_looked_up_once():
    source = inspect.getsource(record_attributes)
    assert source.count('"UnderlyingAssetClass"') == 1
    assert source.count('"Rates"') == 1


@pytest.mark.parametrize("parent", [None, "text", [], {"Rates": "text"}])
def test_a_refused_request_can_be_read_whatever_stands_for_a_parent(parent):
    attributes = record_attributes({"UnderlyingAssetClass": parent, "DeliveryType": "Cash"})
    assert attributes["Rates.NotionalCurrency"] is None
