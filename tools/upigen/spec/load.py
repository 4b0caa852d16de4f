"""Loads templates and rules, and checks them against each other."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NamedTuple

from .. import _resources
from .._errors import CannotRunError
from .._wording import counted, first_few
from ..runtime import UPI_LEVEL
from . import storage
from .examples import read_examples
from .model import CatalogueSpec, ProductSpec
from .part_reader import CODE_SETS
from .problems import Problems
from .reader import SchemaReader
from .release import RELEASE_FILE, read_release
from .rules.compile import compile_rule
from .rules.files import RuleFolder
from .snapshot import Snapshot
from .templates import Selection, find_templates, read_code_sets, read_product, selected
from .trees import find_tree, require_environment


@dataclass(frozen=True)
class Sources:
    """Where the templates and rules are, and which products to load from them."""

    schemas: Path
    rules: Path
    selection: Selection = field(default_factory=Selection)
    keep_going: bool = False
    """Whether a product whose rule does not fit is loaded without it, instead of ending the run."""

    @classmethod
    def find(
        cls, schemas: Path | None, rules: Path | None = None, selection: Selection | None = None
    ) -> "Sources":
        """Fills in defaults: `./schemas` and its `rules/` folder, or else the installed copies."""
        given = schemas or _first_folder(Path("schemas"), _resources.SCHEMAS)
        selection = selection or Selection()
        tree = find_tree(given, selection.environment)
        if not selection.may_match_nothing:
            require_environment(selection.environment, tree)
        # A repository may have an unrelated folder named `rules`, so look for rule files in it.
        has_rules = storage.files_in(given / "rules", ".toml")
        fallback = (given if has_rules else _resources.SCHEMAS) / "rules"
        return cls(tree, rules or _first_folder(tree / "rules", fallback), selection)

    @property
    def examples(self) -> Path:
        """The folder of examples. They show what rules do, so the default is beside the rules."""
        return _first_folder(self.schemas / "examples", self.rules.parent / "examples")

    def rule_file(self, product: ProductSpec) -> Path | None:
        path = self.rules / f"{product.label}.toml"
        return path if storage.is_file(path) else None


def _first_folder(preferred: Path, fallback: Path) -> Path:
    return preferred if storage.is_folder(preferred) else fallback


def load_catalogue(sources: Sources) -> CatalogueSpec:
    """Loads templates, examples and rules. If any has faults, one error lists them all."""
    return Loader(sources).catalogue()


def load_templates(sources: Sources) -> CatalogueSpec:
    """Loads the templates and examples, for work that needs no rules."""
    return Loader(sources).catalogue(has_rules=False)


def load_both(old: Sources, new: Sources) -> tuple[CatalogueSpec, CatalogueSpec]:
    """Loads two releases' templates. A product with the same files in both is one object.

    Equal subschemas are read once, so the place of a node may be that of an equal one.
    """
    try:
        later, earlier = Loader(new, merges_repeats=True), Loader(old, merges_repeats=True)
        catalogue = later.catalogue(has_rules=False)
        earlier.take_unchanged(later)
        return earlier.catalogue(has_rules=False), catalogue
    except CannotRunError:
        return load_templates(old), load_templates(new)  # raises each fault with its own place


class InputDigest(NamedTuple):
    """The files that something was made from, and a digest of the bytes that were read."""

    files: list[str]
    digest: bytes


class Loader:
    """Loads a catalogue of a few products at a time, reading only the files that they need."""

    def __init__(
        self,
        sources: Sources,
        merges_repeats: bool = False,
        snapshot: Snapshot | None = None,
        examples: Path | None = None,
    ) -> None:
        """`merges_repeats` reads equal subschemas once, which saves a tenth of a cold run.

        A fault or a note may then name any one of their places, so report those from `unmerged()`.
        Only a copy passes `snapshot` and `examples`, to see the original's files.
        """
        self._merges_repeats = merges_repeats
        self.sources = sources
        self._problems = Problems()
        self._snapshot = snapshot or Snapshot()
        self._examples = examples or sources.examples
        self._json_files = self._snapshot.files_in(sources.schemas, ".json", deep=True)
        self._code_set_files = self._snapshot.files_in(sources.schemas / CODE_SETS, ".json")
        self._template_files = find_templates(sources.schemas, self._json_files, self._problems)
        self.names: dict[str, list[str]] = {}
        """Maps each selected product's label to its name at each level."""
        for name in selected(list(self._template_files), sources.selection, sources.schemas):
            self.names.setdefault(name.rpartition(".")[0], []).append(name)
        self._reader = SchemaReader(sources.schemas, self._snapshot, self._problems, merges_repeats)
        self._dependencies: dict[str, set[str]] = defaultdict(set)
        """Maps a product's label to the names of the other products that its rule uses."""
        self._products: dict[str, ProductSpec | None] = {}

    def __reduce__(self) -> tuple[type["Loader"], tuple[Sources, bool, Snapshot, Path]]:
        """A process that is not forked reads for itself."""
        return Loader, (self.sources, self._merges_repeats, self._snapshot, self._examples)

    def unmerged(self) -> "Loader":
        """A loader of the same files whose faults and notes name the right places."""
        return Loader(self.sources, False, self._snapshot, self._examples)

    def catalogue(
        self, labels: Iterable[str] | None = None, has_rules: bool = True
    ) -> CatalogueSpec:
        """Loads the labelled products, or all selected ones. One error lists all their faults."""
        labels = list(self.names if labels is None else labels)
        wanted = sorted(name for label in labels for name in self.names[label])
        products = {name: product for name in wanted if (product := self._product(name))}
        roots = (template.root for product in products.values() for template in product.templates)
        untyped = self._reader.untyped_parts(roots)
        catalogue = replace(
            self._empty_catalogue,
            products=products,
            notes=tuple(untyped.values()),
            untyped=tuple(untyped),
        )
        if has_rules:
            names = sorted(name for level_names in self.names.values() for name in level_names)
            all_products = _LazyProducts(
                [name for name in names if self._products.get(name, True)],
                partial(self._read_dependency, labels),
            )
            problems = Problems() if self.sources.keep_going else self._problems
            catalogue = _with_rules(catalogue, all_products, self._rules, problems)
            unfit = {
                product.label: tuple(problems.found)
                for product in catalogue.products.values()
                if product.is_upi and not product.rule and self._rules.has_rule(product.label)
            }
            catalogue = replace(catalogue, notes=(*catalogue.notes, *self._rule_notes), unfit=unfit)
        self._problems.raise_any()
        return catalogue

    def inputs_of(self, labels: Sequence[str]) -> InputDigest:
        """The files that these products were loaded from, and the absent files that would matter.

        Call this only after `catalogue` has loaded the products, and on the same loader.
        """
        names = {
            name for label in labels for name in (*self.names[label], *self._dependencies[label])
        }
        templates = (path for name in names for path in self._template_files[name].values())
        files = self._with_references((*self._code_set_files, *templates))
        other_files = [self.sources.schemas / RELEASE_FILE]
        other_files += (self._examples / f"{name.rpartition('.')[0]}.json" for name in names)
        other_files += (path for label in labels for path in self._rules.files.get(label, ()))
        return self._digest(sorted(files.union(map(str, other_files))))

    def _with_references(self, paths: Iterable[Path]) -> set[str]:
        """These files, which have been read, and all that their references lead to."""
        files, pending = set(), list(map(os.path.normpath, paths))
        while pending:
            if (file := pending.pop()) not in files:
                files.add(file)
                pending += self._reader.referenced.get(file, ())
        return files

    def take_unchanged(self, other: "Loader") -> None:
        """Takes over each product that another loader has read from files with the same bytes."""

        @cache
        def own_path(file: str | Path) -> str:
            inside = os.path.relpath(file, other.sources.schemas)
            return os.path.normpath(self.sources.schemas / inside)

        for name, product in other._products.items():
            paths = other._template_files[name].values()
            own = map(os.path.normpath, self._template_files.get(name, {}).values())
            files = sorted(other._with_references(paths))
            if set(own) == set(map(own_path, paths)) and (
                other._snapshot.digest(files) == self._snapshot.digest(map(own_path, files))
            ):
                self._products[name] = product

    def is_current(self, inputs: InputDigest) -> bool:
        """Whether those files are unchanged since an earlier run read them."""
        return self._digest(inputs.files) == inputs

    def _digest(self, files: list[str]) -> InputDigest:
        return InputDigest(files, self._layout_digest + self._snapshot.digest(files))

    def _product(self, name: str) -> ProductSpec | None:
        if name not in self._products:
            product = read_product(name, self._template_files[name], self._reader, self._problems)
            if product and product.is_upi:
                examples = read_examples(self._examples, product, self._snapshot, self._problems)
                product = replace(product, examples=tuple(examples))
            self._products[name] = product
        return self._products[name]

    def _read_dependency(self, labels: list[str], name: str) -> ProductSpec:
        """Reads a product that the rules of `labels` refer to, and records that they use it."""
        if (product := self._product(name)) is None:
            self._problems.raise_any()
            raise KeyError(name)
        for label in labels:
            self._dependencies[label].add(name)
        return product

    @cached_property
    def _empty_catalogue(self) -> CatalogueSpec:
        """A catalogue with the code sets and the release date, but no products."""
        code_sets = read_code_sets(self._code_set_files, self._reader)
        release = read_release(self.sources.schemas, self._snapshot, self._problems)
        return CatalogueSpec({}, code_sets, release=release)

    @cached_property
    def _layout_digest(self) -> bytes:
        """A digest of which templates and code sets exist, and which products are selected."""
        layout = self.sources, self._examples, self._json_files, self._code_set_files
        return hashlib.sha256(repr(layout).encode()).digest()

    @cached_property
    def _rules(self) -> RuleFolder:
        return RuleFolder(self.sources.rules, self._snapshot)

    @cached_property
    def _rule_notes(self) -> list[str]:
        labels = sorted(path.stem for path in self._snapshot.files_in(self.sources.rules, ".toml"))
        absent = [label for label in labels if f"{label}.{UPI_LEVEL}" not in self._template_files]
        return [_skipped_rules_note(absent)] if absent else []


class _LazyProducts(Mapping[str, ProductSpec]):
    """Maps names to products, and reads a product's templates only when it is looked up."""

    def __init__(self, names: Iterable[str], read: Callable[[str], ProductSpec]) -> None:
        self._names, self._read = dict.fromkeys(names), read

    def __getitem__(self, name: str) -> ProductSpec:
        if name not in self._names:
            raise KeyError(name)
        return self._read(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def with_rules(
    catalogue: CatalogueSpec, sources: Sources, problems: Problems, skipped: Container[str] = ()
) -> CatalogueSpec:
    """Adds the rules. The result lacks the `skipped` products, though rules can refer to them."""
    wanted = {name: product for name, product in catalogue.products.items() if name not in skipped}
    folder = RuleFolder(sources.rules)
    return _with_rules(replace(catalogue, products=wanted), catalogue.products, folder, problems)


def _with_rules(
    catalogue: CatalogueSpec,
    all_products: Mapping[str, ProductSpec],
    folder: RuleFolder,
    problems: Problems,
) -> CatalogueSpec:
    """Compiles the rule of each product. A rule may refer to any of `all_products`."""
    whole, products = replace(catalogue, products=all_products), dict(catalogue.products)
    for name, product in catalogue.products.items():
        if product.is_upi and (text := folder.read(product.label, problems)):
            products[name] = replace(product, rule=compile_rule(text, product, whole, problems))
    return replace(catalogue, products=products)


def _skipped_rules_note(labels: list[str]) -> str:
    return (
        f"Passed over {counted(len(labels), 'rule file')} with no templates in this folder: "
        f"{first_few(labels)}."
    )
