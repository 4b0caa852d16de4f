"""Templates and rules, read and checked against each other."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from .. import _resources
from .._wording import counted, first_few
from ..runtime import UPI_LEVEL
from . import storage
from .examples import read_examples
from .model import Catalogue, Product
from .problems import Problems
from .reader import SchemaReader
from .release import read_release
from .rules.compile import compile_rule
from .rules.files import RuleFolder
from .templates import Selection, find_templates, read_code_sets, read_product, selected
from .trees import find_tree, require_environment


@dataclass(frozen=True)
class Sources:
    schemas: Path
    rules: Path
    selection: Selection = field(default_factory=Selection)

    @classmethod
    def find(
        cls, schemas: Path | None, rules: Path | None = None, selection: Selection | None = None
    ) -> "Sources":
        """Fills in the defaults: `./schemas`, `rules/` in it, and then the installed copies."""
        given = schemas or _first_folder(Path("schemas"), _resources.SCHEMAS)
        selection = selection or Selection()
        tree = find_tree(given, selection.environment)
        if not selection.may_match_nothing:
            require_environment(selection.environment, tree)
        # A repository's own folder named `rules` may hold anything.
        has_rules = storage.files_in(given / "rules", ".toml")
        fallback = (given if has_rules else _resources.SCHEMAS) / "rules"
        return cls(tree, rules or _first_folder(tree / "rules", fallback), selection)

    @property
    def examples(self) -> Path:
        """Examples show what rules do, so they are taken from beside the rules."""
        return _first_folder(self.schemas / "examples", self.rules.parent / "examples")

    def rule_file(self, product: Product) -> Path | None:
        path = self.rules / f"{product.label}.toml"
        return path if storage.is_file(path) else None


def _first_folder(preferred: Path, fallback: Path) -> Path:
    return preferred if storage.is_folder(preferred) else fallback


def load_catalogue(sources: Sources) -> Catalogue:
    """Raises one error with every fault, if there are any."""
    problems = Problems()
    catalogue, names = _read_templates(sources, problems)
    catalogue = with_rules(catalogue, sources, problems)
    problems.raise_any()
    absent = [
        label for label in RuleFolder.labels(sources.rules) if f"{label}.{UPI_LEVEL}" not in names
    ]
    return replace(catalogue, notes=catalogue.notes + ((_passed_over(absent),) if absent else ()))


def load_templates(sources: Sources) -> Catalogue:
    """The templates and examples, for work that rules have no part in."""
    problems = Problems()
    catalogue, _ = _read_templates(sources, problems)
    problems.raise_any()
    return catalogue


def _read_templates(sources: Sources, problems: Problems) -> tuple[Catalogue, list[str]]:
    files = find_templates(sources.schemas, problems)
    reader = SchemaReader(sources.schemas, problems)
    products = {
        name: product
        for name in selected(list(files), sources.selection, sources.schemas)
        if (product := read_product(name, files[name], reader, problems))
    }
    for name, product in products.items():
        if product.is_upi:
            examples = tuple(read_examples(sources.examples, product, problems))
            products[name] = replace(product, examples=examples)
    code_sets, release = (
        read_code_sets(sources.schemas, reader),
        read_release(sources.schemas, problems),
    )
    catalogue = Catalogue(products, code_sets, release=release)
    notes = reader.untyped_parts(each.root for each in catalogue.templates)
    return replace(catalogue, notes=tuple(notes.values()), untyped=tuple(notes)), list(files)


def with_rules(catalogue: Catalogue, sources: Sources, problems: Problems) -> Catalogue:
    folder = RuleFolder(sources.rules, problems)
    products = dict(catalogue.products)
    for name, product in catalogue.products.items():
        if product.is_upi and (text := folder.read(product.label)):
            products[name] = replace(product, rule=compile_rule(text, product, catalogue, problems))
    return replace(catalogue, products=products)


def _passed_over(labels: list[str]) -> str:
    return (
        f"Passed over {counted(len(labels), 'rule file')} with no templates in this folder: "
        f"{first_few(labels)}."
    )
