"""Every command takes the same version of a record for the newest."""

import random
from datetime import UTC, datetime, timedelta, timezone

import pytest
from tests.support import record, write_lines


def swap(moment, label="Rates.Swap.Fixed_Float"):
    return record(label, LastUpdateDateTime=moment)


def swaption_on(underlying):
    """Its CFI code and names are right for the fixed-float example, and for no basis swap."""
    swaption = record("Rates.Option.Swaption", number=2)
    swaption["Attributes"] |= {
        "UnderlyingInstrumentUPI": underlying["Identifier"]["UPI"],
        "NotionalCurrency": "EUR",
        "OptionType": "CALL",
        "OptionExerciseStyle": "EURO",
        "ValuationMethodorTrigger": "Vanilla",
        "DeliveryType": "PHYS",
    }
    swaption["Derived"] = {
        "ClassificationType": "HRCAVP",
        "ShortName": "NA/O Call Epn Fxd Flt EUR",
        "UnderlierName": underlying["Derived"]["ShortName"],
        "UnderlyingAssetType": "Fixed - Floating",
        "CFIOptionStyleandType": "European-Call",
        "CFIDeliveryType": "Physical",
    }
    return swaption


def written_in_some_zone(moment, rng):
    hours = rng.choice([None, 0, -8, 5, 13])
    if hours is None:
        return moment.replace(tzinfo=None).isoformat()
    return moment.astimezone(timezone(timedelta(hours=hours))).isoformat().replace("+00:00", "Z")


@pytest.mark.parametrize("seed", range(12))
def test_verify_uses_the_version_that_import_keeps(upigen, seed):
    rng = random.Random(seed)
    earlier = datetime(2025, 3, 1, 5, tzinfo=UTC)
    later = earlier + timedelta(seconds=rng.choice([0.5, 60, 3600]))
    newest = swap(written_in_some_zone(later, rng))
    versions = [swap(written_in_some_zone(earlier, rng), "Rates.Swap.Basis"), newest]
    rng.shuffle(versions)
    write_lines("all.records", [*versions, swaption_on(newest)])
    upigen("library", "import", "all.records", "--library", "db")
    assert upigen("library", "get", newest["Identifier"]["UPI"], "--library", "db").lines == [
        newest
    ]
    assert upigen("verify", "all.records").status == 0


@pytest.mark.parametrize("stored_at", [0, 1])
def test_the_newest_version_counts_whether_a_file_or_the_library_has_it(upigen, stored_at):
    versions = [swap("2025-03-01T10:00:00+05:00", "Rates.Swap.Basis"), swap("2025-03-01T06:00:00Z")]
    swaption = swaption_on(versions[1])
    write_lines("stored.records", [versions.pop(stored_at)])
    upigen("library", "import", "stored.records", "--library", "db")
    write_lines("day.records", [*versions, swaption])
    assert upigen("verify", "day.records", "--library", "db").status == 0


def test_a_version_without_a_readable_time_is_never_the_newest(upigen):
    sound = swap("2025-03-01T06:00:00")
    write_lines("day.records", [swap("soon", "Rates.Swap.Basis"), sound, swaption_on(sound)])
    assert "line 3" not in upigen("verify", "day.records").out
