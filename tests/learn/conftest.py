import json
from itertools import count
from pathlib import Path

import pytest
from tests.support import write_lines


class Workshop:
    """Learns from records, and derives with what was learnt, on a copy of the bundled schemas."""

    def __init__(self, upigen, schemas):
        self._upigen, self._numbers = upigen, count()
        self.schemas, self.rules = schemas, schemas.folder / "rules"
        self.only = []

    def _sources(self, rules):
        only = [word for label in self.only for word in ("--only", label)]
        return ["--schemas", self.schemas.folder, "--rules", rules, "--level", "UPI", *only]

    def learn(self, records, *options, rules=None, status=0):
        """Gives the report, and leaves the new folder in `out`."""
        self.out = Path(f"learnt{next(self._numbers)}")
        self.only = self.only or sorted({label_of(record) for record in records})
        files = [write_lines("records.jsonl", records)] if records else []
        sources = self._sources(rules or self.rules)
        run = self._upigen("learn", *files, *options, *sources, "--out", self.out, "--json")
        assert run.status == status, (run.err, run.out)
        self.report = json.loads(run.out)
        return self.report["products"]

    def package(self):
        out = Path(f"{self.out}-generated")
        if not out.exists():
            run = self._upigen("generate", *self._sources(self.out), "--out", out)
            assert run.status == 0, run.err
        return out.resolve() / "upi_products"

    def derived(self, field, *requests):
        """None for each request whose field is unknown."""
        file = write_lines("requests.jsonl", requests)
        run = self._upigen("derive", file, "--products", self.package())
        assert run.status == 0, run.out
        self.messages = run.err
        return [line["Derived"].get(field) for line in run.lines]

    def verify(self, records, *options):
        file = write_lines("unseen.jsonl", records)
        run = self._upigen("verify", file, "--products", self.package(), "--json", *options)
        return json.loads(run.out)


def label_of(record):
    return ".".join(record["Header"][key] for key in ("AssetClass", "InstrumentType", "UseCase"))


@pytest.fixture
def shop(upigen, schemas):
    return Workshop(upigen, schemas)
