"""A cold run against datamodel-codegen alone, a run after an edit, and one derivation's start."""

import json
import os
import re
import shutil
import statistics
import sys
from pathlib import Path

from tests.support import SCHEMAS, tree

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
    os.environ["UPIGEN_CACHE_DIR"] = str(scratch / "cache")
    for name in ("UPI", "codesets"):
        shutil.copytree(dsb / name, scratch / "upi" / name, copy_function=shutil.copyfile)

    def generate(folder, run):
        return seconds([UPIGEN, "generate", "--schemas", folder, "--out", scratch / run])

    codegen = [UPIGEN.with_name("datamodel-codegen"), "--input", scratch / "upi", *PEER_OPTIONS]
    # The programs take turns, so that a busy moment weighs on all alike.
    rounds = [
        (
            generate(scratch / "upi", f"upi-{run}"),
            seconds([*codegen, "--output", scratch / f"peer-{run}"]),
            generate(dsb, f"whole-{run}"),
        )
        for run in range(3)
    ]
    ours, peer, whole = map(statistics.median, zip(*rounds, strict=True))
    count, whole_count = (len([*folder.glob("*/*/*.json")]) for folder in (scratch / "upi", dsb))
    yield Figure(
        f"generate, {count} UPI templates, times as fast as datamodel-codegen",
        peer / ours,
        f"{ours:.1f} s against {peer:.1f} s",
        at_least=6,
    )
    yield Figure(
        f"generate, time for each of {whole_count} templates over that for each of {count}",
        (whole / whole_count) / (ours / count),
        f"{whole:.1f} s in all",
        at_most=1,
    )

    if (dsb.parent / "next").is_dir():
        diff = [UPIGEN, "diff", dsb, dsb.parent / "next"]
        rounds = [(seconds(diff, status=1), generate(dsb, f"again-{run}")) for run in range(3)]
        ours, cold = map(statistics.median, zip(*rounds, strict=True))
        yield Figure(
            "diff of the current and the next release, time over that of a cold run",
            ours / cold,
            f"{ours:.1f} s against {cold:.1f} s; the aim is a third",
            at_most=1,
        )

    yield from after_an_edit(dsb, scratch / "edited", whole_count)

    one = write_json_lines(scratch / "one.jsonl", distinct_requests(1))
    derive = [UPIGEN, "derive", one, "--products", scratch / "whole-0/upi_products"]
    ours, peer = medians(derive, [sys.executable, "-c", ONE_MODEL], runs=21)
    yield Figure(
        "derive one request with that package, time over that of defining one pydantic model",
        ours / peer,
        f"{ours * 1000:.0f} ms against {peer * 1000:.0f} ms",
        at_most=2,
    )


def after_an_edit(dsb, folder, count):
    """The template is a swap's, so that the swaption's rule has to be proved again too."""
    shutil.copytree(dsb, folder / "dsb", copy_function=shutil.copyfile)
    for name in ("rules", "examples"):
        shutil.copytree(SCHEMAS / name, folder / name)
    command = [
        UPIGEN,
        "generate",
        "--schemas",
        folder / "dsb",
        "--rules",
        folder / "rules",
        "--out",
    ]

    def template(number):
        """A limit that no field had, so that datamodel-code-generator is needed."""
        path = folder / "dsb/UPI/Rates/Rates.Swap.Fixed_Float.UPI.V1.json"
        content = json.loads(path.read_bytes())
        content["properties"]["Identifier"]["properties"]["StatusReason"]["maxLength"] = (
            900 + number
        )
        path.write_text(json.dumps(content))

    def rule(number):
        path = folder / "rules/Rates.Swap.Fixed_Float.toml"
        path.write_text(re.sub(r"NA/Swap\d*", f"NA/Swap{number}", path.read_text()))

    out, times = folder / "out", {template: [], rule: [], None: []}
    seconds([*command, out])
    for number in range(5):
        for edit in (template, rule):
            edit(number)
            times[edit].append(seconds([*command, out]))
        times[None].append(seconds([*command, folder / f"cold-{number}"]))
        assert tree(out) == tree(folder / f"cold-{number}")
    cold = statistics.median(times.pop(None))
    for edit, warm in times.items():
        yield Figure(
            f"generate, {count} templates, a {edit.__name__} edited, times as fast as a cold run",
            cold / statistics.median(warm),
            f"{statistics.median(warm):.2f} s against {cold:.2f} s",
            at_least=3,
        )
