"""Makes each product's own files, in as many processes as pay.

A product, with both its levels, is made from a catalogue that holds no other. So its files are the
same whichever others are made in the same run.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, NamedTuple, TypeVar

from .._codegen import Declarations, FieldKey
from .._errors import CannotRunError
from .._parallel import cores
from .._worker import Worker
from ..spec import CatalogueSpec, InputDigest, Loader, Place
from .classes import Definition, Planner, ProductModule
from .formatting import formatted
from .models import fields_of
from .package import PackageTarget, Texts, index_entry, merged, product_modules, template_files
from .pages import Listing, listings, product_pages
from .rendering import compile_templates
from .subjects import Homes, Part, parts_of

_Result = TypeVar("_Result")
_FEWEST_FOR_A_PROCESS = 12


class Summary(NamedTuple):
    """All that the rest of the output needs to know of one product at its levels."""

    inputs: InputDigest
    """What it was made from, as the process that made it read the files."""
    parts: list[list[Part]]
    entries: dict[str, str]
    listings: list[Listing]
    notes: tuple[str, ...]
    needs_jsonschema: bool
    faults: tuple[tuple[Place, str], ...]
    """Of its rule, in a run that keeps going."""


class Plan(NamedTuple):
    summaries: dict[str, Summary]
    fields: list[FieldKey]
    definitions: dict[str, Definition]


class Batch:
    """The products that one process makes: `plan` once or more, then `describe`, then `finish`."""

    def __init__(self, loader: Loader, target: PackageTarget) -> None:
        self._loader, self._target = loader, target
        self._planned: dict[str, tuple[CatalogueSpec, dict[str, ProductModule]]] = {}
        self._described: dict[str, Texts] = {}

    def plan(self, labels: Sequence[str]) -> Plan:
        common = self._loader.catalogue([])
        planner = Planner(common.code_sets.values())
        summaries = {label: self._plan(label, planner, common) for label in labels}
        modules = [each for label in labels for each in self._planned[label][1].values()]
        return Plan(
            summaries,
            list(dict.fromkeys(fields_of(modules))),
            {each.identity: each for module in modules for each in module.nested},
        )

    def _plan(self, label: str, planner: Planner, common: CatalogueSpec) -> Summary:
        catalogue = self._loader.catalogue([label])
        modules = {name: planner.product(each) for name, each in catalogue.products.items()}
        self._planned[label] = catalogue, modules
        return Summary(
            self._loader.inputs_of([label]),
            list(map(parts_of, modules.values())),
            {
                name: index_entry(each, modules[name].name, catalogue.is_derivable(each))
                for name, each in catalogue.products.items()
            },
            listings(catalogue),
            tuple(note for note in catalogue.notes if note not in common.notes),
            bool(catalogue.untyped),
            catalogue.unfit.get(label, ()),
        )

    def describe(self) -> None:
        """Does what need not wait for the declarations of fields."""
        target = self._target
        for label, (catalogue, _) in self._planned.items():
            pages = target.pages(product_pages(catalogue, target.package))
            self._described[label] = pages | target.data(template_files(catalogue))

    def finish(self, homes: Homes, declared: Declarations) -> dict[str, Texts]:
        modules = {
            label: self._target.modules(
                module
                for name, product in catalogue.products.items()
                for module in product_modules(product, planned[name], homes, declared)
            )
            for label, (catalogue, planned) in self._planned.items()
        }
        texts = formatted(merged(modules.values()))
        return {
            label: self._described[label] | {path: texts[path] for path in paths}
            for label, paths in modules.items()
        }


class Batches(ExitStack):
    """One in this process, and one in each other that it starts."""

    def __init__(self, loader: Loader, target: PackageTarget) -> None:
        super().__init__()
        self._loader, self._target = loader, target
        self._own = Batch(loader, target)
        self._workers: list[Worker[Callable[[Batch], Any], Any]] = []

    def plan(self, labels: Sequence[str]) -> list[Plan]:
        try:
            count = self._start(len(labels) // _FEWEST_FOR_A_PROCESS)
            return self._run([partial(Batch.plan, labels=labels[n::count]) for n in range(count)])
        except CannotRunError:
            # A batch stops at its first faulty product. A new loader reports the faults of all
            # products, in an order that does not depend on how they were split into batches.
            Loader(self._loader.sources).catalogue(labels)
            raise

    def each(self, task: Callable[[Batch], _Result]) -> list[_Result]:
        return self._run([task] * (len(self._workers) + 1))

    def _start(self, wanted: int) -> int:
        """Gives the number of batches."""
        while len(self._workers) + 1 < min(cores(), wanted):
            # A forked process inherits what all need.
            self._loader.catalogue([])
            compile_templates("docs", "python")
            work = partial(_apply, Batch(self._loader, self._target))
            self._workers.append(self.enter_context(closing(Worker(work))))
        return len(self._workers) + 1

    def _run(self, tasks: Sequence[Callable[[Batch], _Result]]) -> list[_Result]:
        for worker, task in zip(self._workers, tasks[1:], strict=True):
            worker.send(task)
        return [tasks[0](self._own), *(worker.receive() for worker in self._workers)]


def _apply(batch: Batch, task: Callable[[Batch], _Result]) -> _Result:
    return task(batch)
