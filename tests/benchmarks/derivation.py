"""`upigen derive` on a large file, against loops that only parse and validate it."""

import json
import sys

from tests.support import SCHEMAS
from tests.support.documents import inlined

from .measuring import UPIGEN, Figure, distinct_requests, medians, write_json_lines

COUNT = 200_000
LOOP = """
import json, sys, {module}
validate = {compile}
for line in open(sys.argv[2]):
    validate(json.loads(line))
"""
SCHEMA = "json.load(open(sys.argv[1]))"
PEERS = {
    "fastjsonschema": (f"fastjsonschema.compile({SCHEMA})", 2),
    "jsonschema_rs": (f"jsonschema_rs.Draft4Validator({SCHEMA}).validate", 0),
}


def measure(scratch):
    requests = write_json_lines(scratch / "requests.jsonl", distinct_requests(COUNT))
    schema = scratch / "schema.json"
    template = inlined(SCHEMAS / "UPI/Rates/Request.Rates.Swap.Fixed_Float.UPI.json")
    schema.write_text(
        json.dumps({"$schema": "http://json-schema.org/draft-04/schema#", **template})
    )
    loops = [
        [sys.executable, "-c", LOOP.format(module=module, compile=making), schema, requests]
        for module, (making, _) in PEERS.items()
    ]
    ours, *peers = medians([UPIGEN, "derive", requests], *loops, runs=9)
    for (module, (_, target)), peer in zip(PEERS.items(), peers, strict=True):
        yield Figure(
            f"derive {COUNT:,} requests, times as fast as validating with {module}",
            peer / ours,
            f"{ours:.2f} s against {peer:.2f} s",
            at_least=target,
        )
