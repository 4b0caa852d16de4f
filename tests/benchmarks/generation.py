"""A cold run on DSB's templates against datamodel-codegen alone, and one derivation's start."""

import os
import shutil
import statistics
import sys
from pathlib import Path

from .measuring import UPIGEN, Figure, distinct_requests, medians, seconds, write_json_lines

PEER_OPTIONS = (
    *("--formatters", "builtin", "--strict-types", "str", "int", "float", "bool"),
    *("--generate-schema-validators", "--enum-field-as-literal", "all", "--use-annotated"),
    *("--input-file-type", "jsonschema", "--output-model-type", "pydantic_v2.BaseModel"),
)
ONE_MODEL = "import pydantic\nclass A(pydantic.BaseModel):\n    a: int"


def measure(scratch):
    if "DSB_TEMPLATES" not in os.environ:
        sys.exit("The generation benchmark needs DSB_TEMPLATES.")
    dsb = Path(os.environ["DSB_TEMPLATES"])
    dsb = dsb / "current" if (dsb / "current").is_dir() else dsb
    for name in ("UPI", "codesets"):
        shutil.copytree(dsb / name, scratch / "upi" / name, copy_function=shutil.copyfile)

    def cold(folder):
        outs = [scratch / f"{folder.name}-{run}" for run in range(3)]
        times = [seconds([UPIGEN, "generate", "--schemas", folder, "--out", out]) for out in outs]
        return statistics.median(times), len(list(folder.glob("*/*/*.json"))), outs[0]

    (ours, count, _), (whole, whole_count, out) = cold(scratch / "upi"), cold(dsb)
    codegen = UPIGEN.with_name("datamodel-codegen")
    peer = seconds(
        [codegen, "--input", scratch / "upi", "--output", scratch / "peer", *PEER_OPTIONS]
    )
    yield Figure(
        f"generate, {count} UPI templates, times as fast as datamodel-codegen",
        peer / ours,
        f"{ours:.1f} s against {peer:.1f} s",
        at_least=4,
    )
    yield Figure(
        f"generate, time for each of {whole_count} templates over that for each of {count}",
        (whole / whole_count) / (ours / count),
        f"{whole:.1f} s in all",
        at_most=1,
    )

    one = write_json_lines(scratch / "one.jsonl", distinct_requests(1))
    derive = [UPIGEN, "derive", one, "--products", out / "upi_products"]
    ours, peer = medians(derive, [sys.executable, "-c", ONE_MODEL], runs=21)
    yield Figure(
        "derive one request with that package, time over that of defining one pydantic model",
        ours / peer,
        f"{ours * 1000:.0f} ms against {peer * 1000:.0f} ms",
        at_most=2,
    )
