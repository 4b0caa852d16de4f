"""`upigen diff`, `publish` and `site`: what a team runs when the templates change."""

import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .._errors import CannotRunError
from .._progress import Progress
from .._wording import show
from ..changes import as_json, as_markdown, as_text, report, validate_records
from ..emit import DEFAULT_BASE_URL, OutputFolder, published_files, site_files
from ..library import Store
from ..runtime import Document
from ..spec import Sources, load_both, load_templates, require_environment, selected
from .cases import cases_from
from .garbage import collection_paused
from .generate import catalogue_from, package_from, selection_from, sources_from, write

_FORMATS = {"text": as_text, "markdown": as_markdown, "json": as_json}
_RECORDS_BETWEEN_REPORTS = 10_000


def diff(options: Namespace) -> int:
    # A product that only one side has is a change, not a mistake in --only.
    selection = selection_from(options, may_match_nothing=True)
    before, after = (
        Sources.find(folder, options.rules, selection) for folder in (options.old, options.new)
    )
    require_environment(options.environment, before.schemas, after.schemas)
    with Progress() as progress, _stored_records(options.library, progress) as records:
        progress("Comparing templates")
        with collection_paused():
            old, new = load_both(before, after)
            names = [*old.products, *new.products]
            selected(names, selection_from(options), f"{before.schemas} or {after.schemas}")
            changes = report(old, new, before, after, options.strict)
        if records is not None:
            changes = replace(changes, stored=validate_records(records, old, new, selection))
    print(_FORMATS[options.format](changes), end="")
    return int(changes.has_findings(options.strict))


@contextmanager
def _stored_records(
    library: Path | None, progress: Progress
) -> Iterator[Iterator[Document] | None]:
    def records(store: Store) -> Iterator[Document]:
        for count, stored in enumerate(store.all_records()):
            if not count % _RECORDS_BETWEEN_REPORTS:
                progress(f"Judged {count:,} stored records")
            yield stored.record

    if library is None:
        yield None
    else:
        with Store(library) as store, store.snapshot():
            yield records(store)


def _base_url(options: Namespace) -> str:
    url: str = options.base_url or DEFAULT_BASE_URL
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*://[\w.~:/@!$&'()*+,;=%\[\]-]+", url, re.ASCII):
        raise CannotRunError(f"--base-url needs an absolute URL without ? or #; found {show(url)}.")
    return url


def publish(options: Namespace) -> int:
    base_url, sources = _base_url(options), sources_from(options)
    with Progress() as progress:
        catalogue = load_templates(sources)
        files = published_files(catalogue, base_url, cases_from(catalogue, sources, progress))
    write(OutputFolder(options.out, files, "publish", exact=True), options.out)
    return 0


def site(options: Namespace) -> int:
    base_url, package = _base_url(options), package_from(options)
    with Progress() as progress:
        catalogue, changes = catalogue_from(options, progress), None
        if options.since:
            selection = selection_from(options, may_match_nothing=True)
            before = Sources.find(options.since, options.rules, selection)
            comparison = report(load_templates(before), catalogue, before, sources_from(options))
            changes = as_markdown(comparison)
        cases = cases_from(catalogue, sources_from(options), progress)
        files = site_files(catalogue, package, base_url, cases, changes, progress)
    write(OutputFolder(options.out, files, "site", exact=True), options.out)
    return 0
