"""Builds the files of `upigen publish`: schemas, examples and cases for any language."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from .._dialects import Schema, draft_2020_12, openapi_components, strict_draft_04
from .._errors import CannotRunError
from ..runtime import JsonSchema
from ..spec import (
    DRAFT_04,
    CatalogueSpec,
    ProductSpec,
    code_set_schema,
    sample,
    self_contained,
    variants,
)
from .names import file_name
from .rendering import banner

DEFAULT_BASE_URL = "https://schemas.example/"
Cases = Mapping[str, Sequence[object]]
"""The conformance cases of each product, by its label."""


def published_files(catalogue: CatalogueSpec, base_url: str, cases: Cases) -> dict[str, bytes]:
    base_url = base_url.rstrip("/") + "/"
    templates = {
        template.name: self_contained(template.root, catalogue.code_sets)
        for template in catalogue.templates
    }
    code_sets = {
        name: {"$schema": DRAFT_04, **code_set_schema(node)}
        for name, node in catalogue.code_sets.items()
    }
    files: dict[str, bytes] = {}

    def add(path: str, content: object) -> dict[str, str]:
        if path in files:
            raise CannotRunError(f"Two templates or code sets would both become {path}.")
        files[path] = (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()
        return {"path": path, "sha256": hashlib.sha256(files[path]).hexdigest()}

    def entries(schemas: Mapping[str, Schema], folder: str) -> Iterator[dict[str, Any]]:
        for name, schema in schemas.items():
            new, old = (
                f"{draft}/{folder}{file_name(name)}.json" for draft in ("2020-12", "draft-04")
            )
            yield {
                "name": name,
                **add(new, _with_id(draft_2020_12(schema), "$id", base_url + new)),
                "draft_04": add(old, _with_id(strict_draft_04(schema), "id", base_url + old)),
            }

    index = {
        "$comment": banner("publish"),
        "base_url": base_url,
        "schemas": list(entries(templates, "")),
        "code_sets": list(entries(code_sets, "codesets/")),
        "examples": [
            {"name": name, **add(f"examples/{file_name(name)}.json", example)}
            for product in catalogue.products.values()
            for name, example in _example(product, templates)
        ],
        "cases": [
            {"name": label, **add(f"cases/{file_name(label)}.json", product_cases)}
            for label, product_cases in cases.items()
        ],
        "openapi": add("openapi.json", _openapi(templates)),
    }
    add("index.json", index)
    return files


def _with_id(schema: Schema, keyword: str, url: str) -> Schema:
    return {"$comment": banner("publish"), "$schema": schema["$schema"], keyword: url, **schema}


def _example(product: ProductSpec, schemas: Mapping[str, Schema]) -> list[tuple[str, object]]:
    """One valid request, or a record if the product has no request template.

    The list is empty if the template has no valid document, or if none can be found.
    """
    template = product.request or product.records[-1]
    requests = (example.request for example in product.examples)
    candidates = chain(requests, [sample(template.root)], variants(template.root, 20))
    valid = filter(JsonSchema(schemas[template.name]).is_valid, candidates)
    return [(template.name, document) for document in islice(valid, 1)]


def _openapi(templates: Mapping[str, Schema]) -> Schema:
    components = openapi_components(templates)
    digest = hashlib.sha256(json.dumps(components).encode()).hexdigest()[:12]
    return {
        "openapi": "3.1.0",
        "info": {
            "description": f"{banner('publish')} The version is a digest of the schemas.",
            "title": "Requests and records of OTC derivative products",
            "version": digest,
        },
        "paths": {},
        "components": {"schemas": components},
    }
