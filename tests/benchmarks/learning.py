"""Learning from a million records, against verifying them."""

import shutil

from tests.support import SCHEMAS
from tests.support.learning import declare_unknown, stated

from .library import LARGE, made_up_records
from .measuring import UPIGEN, Figure, seconds, seconds_and_megabytes

LABEL = "Rates.Swap.Fixed_Float"
FIELDS = ("ShortName", "ClassificationType", "UnderlierName")


def measure(scratch, count=LARGE):
    records, _ = made_up_records(scratch, count)
    rules, out = shutil.copytree(SCHEMAS / "rules", scratch / "rules"), scratch / "learnt"
    declare_unknown(rules, LABEL, *FIELDS)
    peer = seconds([UPIGEN, "verify", records])
    ours, megabytes = seconds_and_megabytes(
        [UPIGEN, "learn", records, "--rules", rules, "--out", out]
    )
    assert all("seen" in str(stated(out, LABEL)["derived"][field]) for field in FIELDS)
    yield Figure(
        f"learn from {count:,} records, time over that of verify",
        ours / peer,
        f"{ours:.1f} s against {peer:.1f} s",
        at_most=2,
    )
    yield Figure("learn, megabytes", megabytes, "all processes", at_most=500)
