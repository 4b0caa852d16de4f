"""`upigen diff`, `publish` and `site`: what a team runs when the templates change."""

import re
from argparse import Namespace
from pathlib import Path

from .._errors import CannotRunError
from .._progress import Progress
from .._wording import show
from ..changes import Report, as_json, as_markdown, as_text, report
from ..emit import DEFAULT_BASE_URL, Output, published_files, site_files
from ..spec import Sources, load_templates, require_environment, selected
from .generate import catalogue_from, package_from, selection_from, sources_from, write


def _report(old: Path, new: Path | None, options: Namespace) -> Report:
    # A product that only one side has is a change, not a mistake in --only.
    selection = selection_from(options, may_match_nothing=True)
    before, after = (Sources.find(each, options.rules, selection) for each in (old, new))
    require_environment(options.environment, before.schemas, after.schemas)
    catalogues = load_templates(before), load_templates(after)
    names = [name for each in catalogues for name in each.products]
    selected(names, selection_from(options), f"{before.schemas} or {after.schemas}")
    return report(*catalogues, after)


def diff(options: Namespace) -> int:
    found = _report(options.old, options.new, options)
    print(
        {"text": as_text, "markdown": as_markdown, "json": as_json}[options.format](found), end=""
    )
    return 1 if found.of("breaking") else 0


def _base_url(options: Namespace) -> str:
    url: str = options.base_url or DEFAULT_BASE_URL
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*://[\w.~:/@!$&'()*+,;=%\[\]-]+", url, re.ASCII):
        raise CannotRunError(f"--base-url needs an absolute URL without ? or #; found {show(url)}.")
    return url


def publish(options: Namespace) -> int:
    files = published_files(load_templates(sources_from(options)), _base_url(options))
    write(Output(options.out, files, "publish", exact=True), options.out)
    return 0


def site(options: Namespace) -> int:
    base_url, package = _base_url(options), package_from(options)
    with Progress() as progress:
        catalogue, changes = catalogue_from(options, progress), None
        if options.since:
            changes = as_markdown(_report(options.since, options.schemas, options))
        files = site_files(catalogue, package, base_url, changes, progress)
    write(Output(options.out, files, "site", exact=True), options.out)
    return 0
