import pytest
from upigen.runtime import InvalidCodeError, check_character, check_code


def test_issued_codes_pass_and_every_other_last_character_fails(records):
    for record in records:
        code = record["Identifier"]["UPI"]
        check_code(code)
        assert check_character(code[:11]) == code[11]
    for character in set("0123456789BCDFGHJKLMNPQRSTVWXZ") - {code[11]}:
        with pytest.raises(InvalidCodeError, match="wrong check character"):
            check_code(code[:11] + character)


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        # The placeholders in DSB's three definitions.
        ("QZT5HBBVHW02", "wrong check character"),
        ("QZGL629H2T52", "wrong check character"),
        ("QZ2093849381", "wrong check character"),
        ("QZ00000000M", "has 11 characters"),
        ("EZ000000000M", "does not start with QZ"),
        ("QZ0000A0000M", 'holds "A"'),
        ("QZ000000000m", 'holds "m"'),
    ],
)
def test_a_bad_code_is_refused_with_the_reason(code, reason):
    with pytest.raises(InvalidCodeError, match=reason):
        check_code(code)
