"""A made-up release: a copy of the templates and rules for a test to change."""

import json
import re
import tempfile
from pathlib import Path

from tests.support import write_lines
from tests.support.documents import inlined

FIXED = "Rates.Swap.Fixed_Fixed"
RULE = f"{FIXED}.toml"
TEXT = {"type": "string"}


class Release:
    def __init__(self, upigen, schemas):
        self.upigen, self.schemas = upigen, schemas
        template = schemas.path(f"{FIXED}.UPI.V1.json")
        template.write_text(json.dumps(inlined(template)))  # so that it can change alone

    def generate(self, only=FIXED, *options):
        folder = ("--schemas", self.schemas.folder, "--level", "UPI")
        return self.upigen("generate", *folder, "--only", only, *options)

    def advice(self, pattern, only=FIXED):
        """The part of the refusal that the pattern's group matches."""
        run = self.generate(only)
        assert run.status == 2
        return re.search(pattern, run.err)[1]

    def derive(self, document, only=FIXED):
        return self.run(document, "derive", only=only)

    def run(self, document, *command, only=FIXED):
        out = Path(tempfile.mkdtemp(dir=self.schemas.folder.parent))  # a package is imported once
        run = self.generate(only, "--out", out)
        assert run.status == 0, run.err
        path = write_lines("request.jsonl", [document])
        return self.upigen(*command, path, "--products", out / "upi_products")

    def add(self, template, section, key, schema, is_required=False):
        def change(content):
            part = content["properties"][section]
            part["properties"][key] = schema
            part["required"] += [key] * is_required

        self.schemas.edit(f"{template}.json", change)

    def prepend(self, file, line):
        path = self.schemas.path(file)
        path.write_text(f"{line}\n{path.read_text('utf-8')}", "utf-8")

    def under(self, file, heading, line):
        self.schemas.replace(file, f"[{heading}]\n", f"[{heading}]\n{line}\n")
