"""All that `upigen generate` writes."""

from collections.abc import Callable

from ..spec import Catalogue
from .codegen import Declare
from .formatting import formatted
from .package import PackagePlan, data_files
from .pages import pages
from .standalone import PROJECT_FILE, project_file, runtime_files, with_own_runtime

DOCS = "docs"


def generated_files(
    catalogue: Catalogue,
    package: str,
    version: str | None,
    declare: Declare,
    progress: Callable[[str], None],
) -> dict[str, bytes]:
    """Each file by its path in the output folder. With a `version`, the package stands alone."""
    progress(f"Planning the models of {len(catalogue.products)} products")
    plan = PackagePlan(catalogue)
    wait_for_declarations = declare(plan.fields)
    progress("Writing pages")
    files = {f"{DOCS}/{path}": text for path, text in pages(catalogue, package).items()}
    package_files = data_files(catalogue)
    progress("Writing models")
    modules = plan.python_files(wait_for_declarations())
    if version:
        modules = {path: with_own_runtime(path, text) for path, text in modules.items()}
        package_files |= runtime_files()
        is_opaque = any(node.is_opaque for each in catalogue.templates for node in each.root.walk())
        files[PROJECT_FILE] = project_file(package, version, is_opaque)
    progress(f"Formatting {len(modules):,} modules")
    package_files |= formatted(modules)
    files |= {f"{package}/{path}": text for path, text in package_files.items()}
    return {path: text.encode() for path, text in sorted(files.items())}
