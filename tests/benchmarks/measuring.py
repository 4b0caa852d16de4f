import json
import math
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path

from tests.support import SCHEMAS, request

UPIGEN = Path(sys.executable).with_name("upigen")


@dataclass
class Figure:
    what: str
    value: float
    detail: str
    at_least: float = 0
    at_most: float = math.inf

    @property
    def is_met(self):
        return self.at_least <= self.value <= self.at_most

    def __str__(self):
        target = f"at least {self.at_least:.2f}" if self.at_least else f"at most {self.at_most:g}"
        verdict = f" [{target}: {'met' if self.is_met else 'MISSED'}]"
        has_target = self.at_least or self.at_most < math.inf
        return f"{self.what}: {self.value:.2f} ({self.detail}){verdict if has_target else ''}"


def seconds(command, status=0):
    start = time.perf_counter()
    run = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
    assert run.returncode == status, command
    return time.perf_counter() - start


def medians(*commands, runs):
    """Whole processes, taking turns, so that a busy moment weighs on all alike."""
    times = [[seconds(command) for command in commands] for _ in range(runs)]
    return [statistics.median(runs) for runs in zip(*times, strict=True)]


def seconds_and_megabytes(command, status=0):
    """The memory is the peak sum over the process and its workers, shared pages counted once."""
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(OSError, IndexError):
                peak = max(peak, _kilobytes(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
    assert process.returncode == status, command
    return time.perf_counter() - start, peak / 1000


def _kilobytes(pid):
    own = int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0])
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return own + sum(map(_kilobytes, children))


def distinct_requests(count):
    """Fixed_Float requests, each for a different product."""
    rates, currencies = (
        json.loads((SCHEMAS / "codesets" / f"{name}.json").read_bytes())["enum"]
        for name in ("FpmlRatesReferenceRate", "ISOCurrencyCode")
    )
    terms = [(3, "MNTH"), (12, "MNTH"), (7, "DAYS"), (1, "DAYS"), (10, "YEAR")]
    keys = ("NotionalSchedule", "DeliveryType", "NotionalCurrency", "UnderlierID")
    base = request()
    choices = product(("Constant", "Custom"), ("CASH", "PHYS"), currencies, rates, terms)
    for *values, (value, unit) in islice(choices, count):
        term = {"ReferenceRateTermValue": value, "ReferenceRateTermUnit": unit}
        yield base | {
            "Attributes": base["Attributes"] | dict(zip(keys, values, strict=True)) | term
        }


def write_json_lines(path, documents):
    with path.open("w") as file:
        file.writelines(json.dumps(document) + "\n" for document in documents)
    return path
