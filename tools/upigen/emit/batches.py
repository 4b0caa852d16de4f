"""Generates each product's own files, in several processes if there are enough products.

Each product, at both its levels, is generated from a catalogue that holds no other product. Its
files are therefore the same whichever other products the run generates.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

from .._codegen import Declarations, FieldKey
from .._errors import CannotRunError
from .._parallel import cores
from .._worker import Worker
from ..spec import CatalogueSpec, InputDigest, Loader, Place
from .classes import Definition, Planner, ProductModule
from .formatting import formatted
from .models import fields_of, product_module
from .package import PackageTarget, Texts, derivation_modules, index_entry, merged, template_files
from .pages import Listing, listings, product_pages
from .rendering import compile_templates
from .shared_classes import ClassGroup, SharedModules, class_groups

_Result = TypeVar("_Result")
_MIN_PRODUCTS_PER_PROCESS = 12


class ProductSummary(NamedTuple):
    """What the shared files and the overview pages need to know about one product."""

    inputs: InputDigest
    """The input files, as they were read by the process that generated the product."""
    class_groups: list[list[ClassGroup]]
    index_entries: dict[str, str]
    listings: list[Listing]
    notes: tuple[str, ...]
    needs_jsonschema: bool
    faults: tuple[tuple[Place, str], ...]
    """The faults in the product's rule. Only a run with --keep-going gets past them."""


class BatchPlan(NamedTuple):
    """What a batch reports after planning: its products, and the fields and classes they need."""

    summaries: dict[str, ProductSummary]
    fields: list[FieldKey]
    definitions: dict[str, Definition]


class ProductBatch:
    """The products that one process generates.

    Call `plan` once or more, then `write_all_but_models`, then `write_models`.
    """

    def __init__(self, loader: Loader, target: PackageTarget) -> None:
        self._loader, self._target = loader, target
        self._planned: dict[str, tuple[CatalogueSpec, dict[str, ProductModule]]] = {}
        self._written: dict[str, Texts] = {}

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self._loader.catalogue([]).code_sets.values())

    @cached_property
    def _unmerged_loader(self) -> Loader:
        return self._loader.unmerged()

    def plan(self, labels: Sequence[str]) -> BatchPlan:
        common = self._loader.catalogue([])
        summaries = {label: self._plan(label, common) for label in labels}
        modules = [module for label in labels for module in self._planned[label][1].values()]
        return BatchPlan(
            summaries,
            list(dict.fromkeys(fields_of(modules))),
            {nested.identity: nested for module in modules for nested in module.nested},
        )

    def _plan(self, label: str, common: CatalogueSpec) -> ProductSummary:
        catalogue = self._loader.catalogue([label])
        if catalogue.untyped or catalogue.unfit:  # their messages must name the right places
            catalogue = self._unmerged_loader.catalogue([label])
        modules = {
            name: self._planner.product(product) for name, product in catalogue.products.items()
        }
        self._planned[label] = catalogue, modules
        return ProductSummary(
            self._loader.inputs_of([label]),
            list(map(class_groups, modules.values())),
            {
                name: index_entry(product, modules[name].name, catalogue.is_derivable(product))
                for name, product in catalogue.products.items()
            },
            listings(catalogue),
            tuple(note for note in catalogue.notes if note not in common.notes),
            bool(catalogue.untyped),
            catalogue.unfit.get(label, ()),
        )

    def write_all_but_models(self) -> None:
        """Writes the files that need not wait for the field declarations."""
        target = self._target
        derivations = _formatted_by_label(
            {
                label: target.modules(derivation_modules(catalogue))
                for label, (catalogue, _) in self._planned.items()
            }
        )
        for label, (catalogue, modules) in self._planned.items():
            pages = target.pages(product_pages(catalogue, target.package, self._planner, modules))
            self._written[label] = (
                pages | target.data(template_files(catalogue)) | derivations[label]
            )

    def write_models(self, shared: SharedModules, declared: Declarations) -> dict[str, Texts]:
        """Writes the models, and returns all the files of each product by its label."""
        models = _formatted_by_label(
            {
                label: self._target.modules(
                    (planned[name].name, product_module(product, planned[name], shared, declared))
                    for name, product in catalogue.products.items()
                )
                for label, (catalogue, planned) in self._planned.items()
            }
        )
        return {label: self._written[label] | texts for label, texts in models.items()}


def _formatted_by_label(modules: dict[str, Texts]) -> dict[str, Texts]:
    texts = formatted(merged(modules.values()))
    return {label: {path: texts[path] for path in paths} for label, paths in modules.items()}


class BatchPool(ExitStack):
    """Runs one batch in this process and one in each worker process that it starts."""

    def __init__(self, loader: Loader, target: PackageTarget) -> None:
        super().__init__()
        self._loader, self._target = loader, target
        self._local_batch = ProductBatch(loader, target)
        self._workers: list[Worker[Callable[[ProductBatch], Any], Any]] = []

    def plan(self, labels: Sequence[str]) -> list[BatchPlan]:
        try:
            count = self._start_workers(len(labels) // _MIN_PRODUCTS_PER_PROCESS)
            portions = (labels[start::count] for start in range(count))
            return self._run([partial(ProductBatch.plan, labels=portion) for portion in portions])
        except CannotRunError:
            # A batch stops at its first faulty product. A new loader reports the faults of all
            # products, in an order that does not depend on how they were split into batches.
            self._loader.unmerged().catalogue(labels)
            raise

    def run_on_all(self, task: Callable[[ProductBatch], _Result]) -> list[_Result]:
        return self._run([task] * (len(self._workers) + 1))

    def _start_workers(self, wanted: int) -> int:
        """Starts workers until there are enough batches, and returns the number of batches."""
        while len(self._workers) + 1 < min(cores(), wanted):
            # Load what every batch needs first, so that a forked process inherits it.
            self._loader.catalogue([])
            compile_templates("docs", "python")
            work = partial(_apply, ProductBatch(self._loader, self._target))
            self._workers.append(self.enter_context(closing(Worker(work))))
        return len(self._workers) + 1

    def _run(self, tasks: Sequence[Callable[[ProductBatch], _Result]]) -> list[_Result]:
        for worker, task in zip(self._workers, tasks[1:], strict=True):
            worker.send(task)
        return [tasks[0](self._local_batch), *(worker.receive() for worker in self._workers)]


def _apply(batch: ProductBatch, task: Callable[[ProductBatch], _Result]) -> _Result:
    return task(batch)
