"""All that `upigen generate` writes."""

from collections.abc import Callable

from ..spec.model import Catalogue
from .codegen import writing_classes
from .formatting import formatted
from .package import PackagePlan, data_files
from .pages import pages

DOCS = "docs"


def generate(
    catalogue: Catalogue, package: str, progress: Callable[[str], None]
) -> dict[str, bytes]:
    """The content of each file, by its path in the output folder."""
    plan = PackagePlan(catalogue)
    with writing_classes(plan.classes, progress) as wait_for_classes:
        progress("Writing pages")
        files = {f"{DOCS}/{path}": text for path, text in pages(catalogue, package).items()}
        package_files = data_files(catalogue)
        classes = wait_for_classes()
    progress("Formatting")
    package_files |= formatted(plan.python_files(classes))
    files |= {f"{package}/{path}": text for path, text in package_files.items()}
    return {path: text.encode() for path, text in sorted(files.items())}
