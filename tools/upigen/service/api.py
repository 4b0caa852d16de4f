"""The routes under /api."""

from typing import Annotated, Any

import orjson
from fastapi import FastAPI, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from .._wording import counted, did_you_mean, listing, show
from ..library import AmbiguousProductError, LibraryError, Match, StoredRecord, inferred_fields
from ..runtime import (
    Derivation,
    Document,
    Fault,
    InvalidCodeError,
    RefusedError,
    UnknownTemplateError,
    check_code,
)
from .backend import Backend
from .bodies import context_of, read_envelope
from .editions import cfi_editions
from .explanation import cfi_letters
from .replies import ReplyError, reply
from .search_advice import advice_on_paths

LARGEST_PAGE = 1000
_LONGEST_QUERY = 500
_ENVELOPE_KEYS = ("record", "requestContext")
_NO_LIBRARY = "The service was started without a library."

_Explain = Annotated[bool, Query(description="Add the CFI code's letters and what was normalised.")]


def add_api(app: FastAPI, backend: Backend) -> None:
    # The busiest route reads its own parameters, which is quicker than FastAPI's way.
    @app.get("/api/records/{upi}")
    async def get_record(request: Request) -> Response:
        """The record of a code."""
        code = request.path_params["upi"]
        try:
            check_code(code)
        except InvalidCodeError as error:
            raise ReplyError(400, str(error)) from None
        stored = backend.get(code)
        if stored is None:
            raise ReplyError(
                404, f"{code} is not in the library." if backend.library else _NO_LIBRARY
            )
        fields = _status_fields(code, stored.status, stored.is_live, stored.is_local)
        explain, cfi = _is_on(request, "explain"), _is_on(request, "cfi")
        if explain or cfi or stored.is_local:
            record = stored.record
            derivation = backend.derive_again(record)
            _add_evidence(fields, record, derivation, stored.is_local, explain or cfi)
            if explain:
                fields["cfi"] = list(cfi_letters(backend.catalogue, record))
        return reply(record=_as_json(stored), **fields, **context_of(request))

    @app.post("/api/records")
    async def post_record(
        request: Request,
        create: Annotated[bool, Query(description="Whether a sandbox may issue a code.")] = True,
        explain: _Explain = False,
        cfi: Annotated[bool, Query(description="Add the CFI array, with the 2021 code.")] = False,
    ) -> Response:
        """The record of a product: retrieved, created in a sandbox, or else only derived."""
        envelope = await read_envelope(request)
        context = {key: envelope[key] for key in ("requestContext",) if key in envelope}
        try:
            # A misspelt create=false must not create.
            if unknown := sorted(request.query_params.keys() - {"create", "explain", "cfi"}):
                raise RefusedError([Fault("", f"There is no parameter {show(unknown[0])}.")])
            derivation = backend.derive(_request_in(envelope))
            match = await backend.match(derivation, create)
            # The CFI array is derived separately, so that an unknown array does not prevent a
            # code, and a known one is not stored.
            with_cfi = (
                backend.derive(envelope["record"], cfi=True) if cfi or explain else derivation
            )
        except RefusedError as error:
            return _refusal(error).response(**context)
        except LibraryError as error:
            return unavailable_error(error, backend).response(**context)
        fields = (
            _found_fields(match)
            if match.upi
            else _missed_fields(match, with_cfi if cfi else derivation, backend)
        )
        is_from_rules = match.is_local or not match.upi
        _add_evidence(fields, fields["record"], with_cfi, is_from_rules, cfi or explain)
        if match.warnings:
            fields["message"] = " ".join((fields.get("message", ""), *match.warnings)).lstrip()
        if explain:
            fields["cfi"] = list(cfi_letters(backend.catalogue, match.record))
            fields["normalisation"] = derivation.changes
        return reply(**fields, **context)

    @app.get("/api/search")
    async def search(
        request: Request,
        query: Annotated[str, Query(max_length=_LONGEST_QUERY)] = "",
        page_size: Annotated[int, Query(alias="pageSize", ge=1, le=LARGEST_PAGE)] = 100,
        page_number: Annotated[int, Query(alias="pageNum", ge=1, le=2**31)] = 1,
    ) -> Response:
        """The records that match words, "phrases" and /Path/To/Key:value, with AND, OR and NOT."""
        total, page = await backend.search(query, page_size, (page_number - 1) * page_size)
        message = None if backend.library else _NO_LIBRARY
        if not (total or message):
            message = await run_in_threadpool(advice_on_paths, query, backend.catalogue)
        return reply(
            query=query,
            pageSize=page_size,
            pageNum=page_number,
            totalResults=total,
            records=[_as_json(stored) for stored in page],
            localCodes=[stored.upi for stored in page if stored.is_local],
            **({"message": message} if message else {}),
            **context_of(request),
        )

    @app.get("/api/schemas")
    async def schemas(
        request: Request,
        names: Annotated[str | None, Query(description="Takes no value.")] = None,
        name: Annotated[str | None, Query(alias="schemaName")] = None,
    ) -> Response:
        """The names of the templates or, given one, that template as JSON Schema draft-04."""
        if name is None:
            all_names = [
                template for product in backend.catalogue.products for template in product.templates
            ]
            return reply(names=all_names, **context_of(request))
        try:
            product, version = backend.catalogue.template(name.removesuffix(".json"))
        except UnknownTemplateError as error:
            raise ReplyError(404, str(error)) from None
        schema = product.schema(version)
        return reply(schemaName=name, schema=schema, schemas={name: schema}, **context_of(request))

    @app.get("/api/health")
    async def health() -> Response:
        """Whether the service is up and can read its library."""
        backend.get("")
        kind = "sandbox" if backend.is_sandbox else "records" if backend.library else "none"
        return reply(status="ok", library=kind)


def _is_on(request: Request, flag: str) -> bool:
    given = request.query_params.get(flag, "") if request.scope["query_string"] else ""
    return given.lower() in ("true", "1", "yes", "on")


def unavailable_error(error: LibraryError, backend: Backend) -> ReplyError:
    message = str(error).replace(str(backend.library), "The library", 1)
    return ReplyError(503, message, headers={"retry-after": "10"})


def _request_in(envelope: dict[str, Any]) -> object:
    faults = [
        Fault("", f"The body has no place for {show(key)}.{did_you_mean(key, _ENVELOPE_KEYS)}")
        for key in envelope
        if key not in _ENVELOPE_KEYS
    ]
    if "record" not in envelope:
        faults.insert(0, Fault("", 'The body needs the key "record", with Header and Attributes.'))
    if faults:
        raise RefusedError(faults)
    return envelope["record"]


def _refusal(error: RefusedError) -> ReplyError:
    first, *others = error.faults
    more = f" And {counted(len(others), 'more fault')}." if others else ""
    status = 409 if isinstance(error, AmbiguousProductError) else 400
    return ReplyError(status, f"{first}{more}", error.faults)


def _status_fields(code: str, status: str, is_live: bool, is_local: bool) -> dict[str, Any]:
    messages = [] if is_live else [f"{code} is {status}."]
    if is_local:
        messages.append(f"{code} is a local code: a sandbox issued it, not DSB. Do not report it.")
    return {"local": is_local, "message": " ".join(messages)} if messages else {"local": False}


def _found_fields(match: Match) -> dict[str, Any]:
    identifier = match.record["Identifier"]
    notes = _status_fields(identifier["UPI"], identifier["Status"], match.is_live, match.is_local)
    return {"record": match.record | {"Derived": match.record.get("Derived", {})}, **notes}


def _missed_fields(match: Match, shown: Derivation, backend: Backend) -> dict[str, Any]:
    message = "The library has no record of this product." if backend.library else _NO_LIBRARY
    if not backend.is_sandbox:
        message += " Only DSB issues UPIs."
    elif match.not_derived:
        message += " No code is issued while a field cannot be derived."
    fields = {"record": shown.result | {"Identifier": {"UPI": ""}}, "message": message}
    return fields | ({"notDerived": shown.not_derived} if shown.not_derived else {})


def _as_json(stored: StoredRecord) -> orjson.Fragment:
    """A record as it was imported, but always with `Derived`, on which typed clients rely."""
    if '"Derived"' in stored.text or "Derived" in stored.record:
        return orjson.Fragment(stored.text)
    return orjson.Fragment(stored.text.removesuffix("}") + ',"Derived":{}}')


def _add_evidence(
    fields: dict[str, Any],
    record: Document,
    derivation: Derivation | None,
    is_from_rules: bool,
    wants_editions: bool,
) -> None:
    """Adds the inferred fields and, if wanted, both CFI editions to a reply.

    `is_from_rules` says that the rules made the record, and not DSB.
    """
    inferred = inferred_fields(record, derivation, is_from_rules) if derivation else {}
    if inferred and fields.get("local"):
        fields["message"] += f" Its record has inferred fields: {listing(inferred, 'and')}."
    if wants_editions:
        fields |= cfi_editions(record, derivation)
    if inferred := inferred | fields.pop("inferred", {}):
        fields["inferred"] = inferred
