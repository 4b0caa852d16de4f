from typing import Annotated

import pytest
import upi_products
from pydantic import Field, StringConstraints, ValidationError
from tests.support import request
from tests.support.patterns import PATTERNS
from upigen.runtime import Model, RefusedError, pattern_faults


@pytest.mark.parametrize(
    ("pattern", "taken", "refused"),
    # Packages from release 60e96cf may hold Python's own syntax.
    [*PATTERNS, (r"(?i)\Aab\Z", ["aB"], ["abc"])],
)
def test_models_and_rules_read_a_pattern_as_javascript_does(pattern, taken, refused):
    class Texts(Model, frozen=True):
        one: Annotated[str | None, Field(pattern=pattern)]
        many: list[Annotated[str, StringConstraints(pattern=pattern)]]

    for text in taken:
        assert Texts(one=text, many=[text]).model_dump() == {"one": text, "many": [text]}
        assert not pattern_faults({"A": text}, "A", pattern)
    for text in refused:
        with pytest.raises(ValidationError) as caught:
            Texts(one=text, many=[text])
        assert [error["ctx"]["pattern"] for error in caught.value.errors()] == [pattern] * 2
        assert pattern_faults({"A": text}, "A", pattern)


def test_a_code_that_ends_in_a_line_feed_is_refused():
    with pytest.raises(RefusedError, match=r"UnderlierID: .*pattern"):
        upi_products.derive(request("Rates.Forward.FRA_Other", UnderlierID="GB0000000001\n"))
