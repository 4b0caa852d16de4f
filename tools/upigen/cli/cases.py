"""Makes the conformance cases for `publish` and `site`, from a temporary package."""

import tempfile
from dataclasses import replace
from pathlib import Path

from .._codegen import declaring
from .._errors import CannotRunError
from .._packages import open_package
from .._progress import Progress
from .._wording import listing
from ..cases import conformance_cases
from ..emit import Cache, PackageTarget, generated
from ..runtime import Document
from ..spec import CatalogueSpec, Sources, load_catalogue
from .console import say

_PACKAGE = "products"


def cases_from(
    templates: CatalogueSpec, sources: Sources, progress: Progress
) -> dict[str, list[Document]]:
    """The cases by label. A fault in the rules costs only cases, since schemas need no rules."""
    if not any(item.is_upi and sources.rule_file(item) for item in templates.products.values()):
        return {}
    sources = replace(sources, selection=replace(sources.selection, level="UPI"), keep_going=True)
    with tempfile.TemporaryDirectory(prefix="upigen-") as scratch:
        try:
            with declaring() as declare:
                files = generated(sources, PackageTarget(_PACKAGE), Cache(None), declare, progress)
            specs = load_catalogue(sources)
        except CannotRunError as error:
            progress.clear()
            say(f"There are no conformance cases, because `upigen generate` would fail: {error}")
            return {}
        for path, content in files.files.items():
            if path.startswith(f"{_PACKAGE}/"):
                Path(scratch, path).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, path).write_bytes(content)
        cases = conformance_cases(specs, open_package(Path(scratch, _PACKAGE)), progress)
    if files.unfit:
        progress.clear()
        products = listing(files.unfit, "and")
        say(
            f"No conformance cases for {products}: `upigen generate` says why the rules do not fit."
        )
    return cases
