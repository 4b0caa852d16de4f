"""All that `upigen generate` writes."""

from collections.abc import Callable

from ..spec import Catalogue
from .codegen import Declare
from .formatting import formatted
from .package import PackagePlan, data_files
from .pages import pages

DOCS = "docs"


def generated_files(
    catalogue: Catalogue, package: str, declare: Declare, progress: Callable[[str], None]
) -> dict[str, bytes]:
    """The content of each file, by its path in the output folder."""
    progress(f"Planning the models of {len(catalogue.products)} products")
    plan = PackagePlan(catalogue)
    wait_for_declarations = declare(plan.fields)
    progress("Writing pages")
    files = {f"{DOCS}/{path}": text for path, text in pages(catalogue, package).items()}
    package_files = data_files(catalogue)
    progress("Writing models")
    modules = plan.python_files(wait_for_declarations())
    progress(f"Formatting {len(modules):,} modules")
    package_files |= formatted(modules)
    files |= {f"{package}/{path}": text for path, text in package_files.items()}
    return {path: text.encode() for path, text in sorted(files.items())}
