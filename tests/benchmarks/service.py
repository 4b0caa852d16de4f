"""Lookups over HTTP on loopback, against an empty FastAPI route."""

import asyncio
import json
import re
import statistics
import sys
import time
from itertools import cycle

from tests.support.serving import serving, upigen_serving

from .library import importing, made_up_records
from .measuring import Figure, distinct_requests, seconds

RECORDS, CLIENTS, SECONDS, ROUNDS = 100_000, 16, 3, 3
EMPTY_ROUTE = """
import fastapi, uvicorn
app = fastapi.FastAPI()

@app.get("/")
async def empty():
    return {}

uvicorn.run(app, port=0, access_log=False)
"""


def measure(scratch):
    records, codes = made_up_records(scratch, RECORDS)
    seconds(importing(records, scratch / "upi.db"))
    bodies = [json.dumps({"record": asked}) for asked in distinct_requests(20_000)]
    with (
        upigen_serving("--library", scratch / "upi.db") as ours,
        serving([sys.executable, "-c", EMPTY_ROUTE]) as peer,
    ):
        loads = {
            "empty": (peer, [_message("GET /")]),
            "GET by code": (ours, [_message(f"GET /api/records/{code}") for code in codes]),
            "POST by product": (ours, [_message("POST /api/records", body) for body in bodies]),
        }
        rounds = [
            {name: asyncio.run(_load(*load)) for name, load in loads.items()} for _ in range(ROUNDS)
        ]
    rate, p99 = (
        {name: statistics.median(measured[name][at] for measured in rounds) for name in loads}
        for at in (0, 1)
    )
    for name, target in (("GET by code", 0.5), ("POST by product", 0)):
        yield Figure(
            f"{name}, rate over that of an empty FastAPI route",
            rate[name] / rate["empty"],
            f"{rate[name]:,.0f} against {rate['empty']:,.0f} a second; "
            f"99th percentile {p99[name]:.1f} ms against {p99['empty']:.1f} ms",
            at_least=target,
        )


def _message(line, body=""):
    sized = f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n" if body else ""
    return f"{line} HTTP/1.1\r\nHost: 127.0.0.1\r\n{sized}\r\n{body}".encode()


async def _load(server, messages):
    """Requests a second, and the 99th percentile in milliseconds."""
    latencies, next_message = [], cycle(messages).__next__
    end = time.perf_counter() + SECONDS

    async def client():
        reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
        while (start := time.perf_counter()) < end:
            writer.write(next_message())
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), head
            await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
            latencies.append(time.perf_counter() - start)
        writer.close()

    await asyncio.gather(*(client() for _ in range(CLIENTS)))
    return len(latencies) / SECONDS, statistics.quantiles(latencies, n=100)[98] * 1000
