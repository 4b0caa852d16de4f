"""Builds the OpenAPI document from FastAPI's routes and the real request and record templates."""

from collections.abc import Iterable

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from .. import __version__
from .._dialects import COMPONENTS, Schema, openapi_components
from ..runtime import UPI_LEVEL, Catalogue
from .api import LARGEST_PAGE

_TEXT, _COUNT, _FLAG = ({"type": name} for name in ("string", "integer", "boolean"))
_USUAL_DERIVED_FIELDS = ("ClassificationType", "ShortName")
_ERRORS = {
    "400": "The request is refused.",
    "401": "Credentials are needed.",
    "403": "The Host or Origin is not the service's.",
    "404": "There is no such thing.",
    "409": "The library has two live records for the product.",
    "413": "The body is too large.",
    "415": "The body is not application/json.",
    "503": "The library is busy or cannot be used.",
}
_ALWAYS_POSSIBLE = ("400", "401", "403", "503")
_OPERATIONS = {
    ("/api/records", "post"): ("RecordReply", "409", "413", "415"),
    ("/api/records/{upi}", "get"): ("RecordReply", "404"),
    ("/api/search", "get"): ("SearchReply",),
    ("/api/schemas", "get"): ("SchemasReply", "404"),
    ("/api/health", "get"): ("HealthReply",),
}


def document(app: FastAPI, catalogue: Catalogue, needs_credentials: bool) -> Schema:
    api = get_openapi(
        title="upigen",
        version=__version__,
        description="In the shape of DSB's OTC ISIN service; DSB's UPI API may differ. "
        "Only DSB issues real UPIs.",
        routes=app.routes,
    )
    for (path, method), (name, *statuses) in _OPERATIONS.items():
        responses = {"200": {"description": "Success.", **_body(name)}}
        for status in sorted((*statuses, *_ALWAYS_POSSIBLE)):
            responses[status] = {"description": _ERRORS[status], **_body("ErrorReply")}
        api["paths"][path][method]["responses"] = responses
    api["paths"]["/api/records"]["post"]["requestBody"] = {"required": True, **_body("RecordQuery")}
    api["paths"]["/api/records/{upi}"]["get"]["parameters"] = [
        {"name": "upi", "in": "path", "required": True, "schema": _TEXT},
        {"name": "explain", "in": "query", "schema": _FLAG},
        {"name": "cfi", "in": "query", "schema": _FLAG},
    ]
    for path in ("/api/records/{upi}", "/api/search", "/api/schemas"):
        context = {"name": "requestContext", "in": "query", "schema": _TEXT}
        api["paths"][path]["get"]["parameters"].append(context)
    api["components"] = {"schemas": _templates(catalogue) | _envelopes()}
    if needs_credentials:
        api["components"]["securitySchemes"] = {"basic": {"type": "http", "scheme": "basic"}}
        api["security"] = [{"basic": []}]
    return api


def _reference(name: str) -> Schema:
    return {"$ref": COMPONENTS + name}


def _body(name: str) -> Schema:
    return {"content": {"application/json": {"schema": _reference(name)}}}


def _object(required: Iterable[str], **properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(required)}


def _array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _templates(catalogue: Catalogue) -> dict[str, Schema]:
    schemas = {}
    requests: list[str] = []
    records: list[str] = []
    for product in catalogue.products:
        for name, version in product.templates.items():
            is_upi_record = product.level == UPI_LEVEL and version is not None
            if is_upi_record or product.has_rules:
                schemas[name] = product.schema(version)
                (records if is_upi_record else requests).append(name)
    unions: dict[str, Schema] = {
        "Request": {"anyOf": list(map(_reference, requests))} if requests else {"not": {}},
        "Record": {"anyOf": [*map(_reference, records), _reference("OtherRecord")]},
        "OtherRecord": {
            "description": "A derived product, whose UPI is empty; or a record that the templates "
            "do not describe, as it was imported.",
            **_object(
                ["Header", "Identifier", "Derived", "Attributes"],
                Header={"type": "object"},
                Identifier=_object(["UPI"], UPI=_TEXT),
                Derived=_object([], **dict.fromkeys(_USUAL_DERIVED_FIELDS, _TEXT)),
                Attributes={"type": "object"},
            ),
        },
    }
    return openapi_components(schemas) | unions


def _envelopes() -> dict[str, Schema]:
    def reply(*required: str, **properties: Schema) -> Schema:
        common = {"responseCode": _COUNT, "message": _TEXT, "requestContext": context}
        return _object([*required, "responseCode", "message"], **common, **properties)

    context = {"description": "Anything. It is given back as it is."}
    return {
        "RecordQuery": {
            **_object(["record"], record=_reference("Request"), requestContext=context),
            "additionalProperties": False,
        },
        "RecordReply": reply(
            "record",
            record=_reference("Record"),
            local={"description": "Whether a sandbox issued the code, and not DSB.", **_FLAG},
            notDerived={"type": "object", "additionalProperties": _TEXT},
            inferred={
                "description": "The path of each field that only an inferred rule gives, and why.",
                "type": "object",
                "additionalProperties": _TEXT,
            },
            cfiEditions={"description": "As in Derived.CFI.", **_array({})},
            cfiUnknown={"description": "Why there is no cfiEditions.", **_TEXT},
            cfi=_array(_object(["letter", "name"], letter=_TEXT, name=_TEXT, meaning={})),
            normalisation=_array(_TEXT),
        ),
        "SearchReply": reply(
            "totalResults",
            "records",
            query=_TEXT,
            pageSize=_COUNT,
            pageNum=_COUNT,
            totalResults=_COUNT,
            records={**_array(_reference("Record")), "maxItems": LARGEST_PAGE},
            localCodes=_array(_TEXT),
        ),
        "SchemasReply": reply(
            names=_array(_TEXT),
            schemaName=_TEXT,
            schema={"type": "object"},
            schemas={"type": "object", "additionalProperties": {"type": "object"}},
        ),
        "HealthReply": reply(
            "status", status=_TEXT, library={"enum": ["none", "records", "sandbox"]}
        ),
        "ErrorReply": reply(
            Errors=_array(_object(["path", "message"], path=_TEXT, message=_TEXT)),
        ),
    }
