"""Produces the files of `upigen generate`: each product's, the shared ones and the overviews."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from .._codegen import Declarations, Declare
from .._wording import counted
from ..spec import CatalogueSpec, InputDigest, Loader, Problems, Sources
from .batches import BatchPlan, BatchPool, ProductBatch, ProductSummary
from .cache import Cache
from .formatting import formatted
from .package import PackageTarget, Texts, common_files, common_modules, index_module, merged
from .pages import overview_pages
from .shared_classes import SharedModules, assign_shared_modules
from .standalone import PROJECT_FILE, project_file

# Names of cache entries. Every other entry is named by its product's label.
_FIELDS, _COMMON, _OVERVIEW = "fields", "common", "overview"


class GeneratedFiles(NamedTuple):
    """The files that a run produced, and what to tell the user about it."""

    files: dict[str, bytes]
    """The content of each file, by its path in the output folder."""
    notes: list[str]
    unfit: list[str]
    """The labels of the products whose rules do not fit their templates."""


def generated(
    sources: Sources,
    target: PackageTarget,
    cache: Cache,
    declare: Declare,
    progress: Callable[[str], None],
) -> GeneratedFiles:
    progress("Reading templates and rules")
    loader = Loader(sources, merges_repeats=True)
    with BatchPool(loader, target) as batches:
        return _Run(loader, target, cache, batches).result(declare, progress)


class _Run:
    """One run of the generator, which reuses whatever is still current in the cache."""

    def __init__(
        self, loader: Loader, target: PackageTarget, cache: Cache, batches: BatchPool
    ) -> None:
        self._target, self._cache, self._batches = target, cache, batches
        self._loader = loader
        self._summaries: dict[str, ProductSummary] = {}
        self._plans: list[BatchPlan] = []
        self._files_by_entry: dict[str, dict[str, bytes]] = {}

    def result(self, declare: Declare, progress: Callable[[str], None]) -> GeneratedFiles:
        shared = self._plan()
        known: Declarations = self._cache.value(_FIELDS) or {}
        new = [field for plan in self._plans for field in plan.fields if field not in known]
        wait_for_declarations = declare(new) if new else dict

        progress(f"Writing the pages of {counted(len(self._labels_to_generate()), 'product')}")
        self._batches.run_on_all(ProductBatch.write_all_but_models)
        self._write_overview()
        declared = known | wait_for_declarations()
        self._cache.put(_FIELDS, None, {}, declared)
        progress("Writing models")
        self._write_models(shared, declared)

        self._cache.save()
        files = merged(self._files_by_entry.values())
        files = _encoded(self._target.folders(files)) | files
        return GeneratedFiles(dict(sorted(files.items())), *self._notes_and_unfit())

    def _notes_and_unfit(self) -> tuple[list[str], list[str]]:
        notes = [
            *(note for summary in self._ordered_summaries() for note in summary.notes),
            *self._common.notes,
        ]
        unfit = [label for label in self._loader.names if self._summaries[label].faults]
        problems = Problems()
        for label in unfit:
            for place, message in self._summaries[label].faults:
                problems.add(place, message, label)
        return [*dict.fromkeys(notes), *(problems.lines() if unfit else ())], unfit

    def _plan(self) -> SharedModules:
        """Reuses the products that are unchanged since the last run, and plans the rest."""
        for label in self._loader.names:
            summary: ProductSummary | None = self._cache.value(label)
            if not summary or summary.faults or not self._loader.is_current(summary.inputs):
                continue
            if self._reuse(label, summary.inputs):
                self._summaries[label] = summary
        self._plan_products(self._labels_to_generate())
        shared = assign_shared_modules(
            groups for summary in self._ordered_summaries() for groups in summary.class_groups
        )
        if not self._reuse(_COMMON, self._common_inputs, list(shared.items())):
            # Shared classes have moved. Any product may use one, so generate them all again.
            kept, self._files_by_entry = list(self._files_by_entry), {}
            self._plan_products(kept)
        return shared

    def _plan_products(self, labels: list[str]) -> None:
        for plan in self._batches.plan(labels) if labels else ():
            self._plans.append(plan)
            self._summaries |= plan.summaries

    def _write_overview(self) -> None:
        summaries, target = self._ordered_summaries(), self._target
        entries = sorted(entry for summary in summaries for entry in summary.index_entries.items())
        listings = [listing for summary in summaries for listing in summary.listings]
        listings.sort(key=lambda listing: listing.name)
        needs_jsonschema = any(summary.needs_jsonschema for summary in summaries)
        key = entries, listings, needs_jsonschema
        if not self._reuse(_OVERVIEW, self._common_inputs, key):
            texts = formatted(target.modules([index_module(text for _, text in entries)]))
            texts |= target.pages(overview_pages(listings, self._common))
            if target.version:
                texts[PROJECT_FILE] = project_file(target.package, target.version, needs_jsonschema)
            self._put(_OVERVIEW, texts, self._common_inputs, key)

    def _write_models(self, shared: SharedModules, declared: Declarations) -> None:
        write = partial(ProductBatch.write_models, shared=shared, declared=declared)
        for batch in self._batches.run_on_all(write):
            for label, texts in batch.items():
                summary = self._summaries[label]
                self._put(label, texts, summary.inputs, value=summary)
        if _COMMON not in self._files_by_entry:
            definitions = {
                identity: definition
                for plan in self._plans
                for identity, definition in plan.definitions.items()
            }
            common = self._common
            modules = self._target.modules(common_modules(common, definitions, shared, declared))
            texts = formatted(modules) | self._target.data(common_files(common, self._target))
            self._put(_COMMON, texts, self._common_inputs, list(shared.items()))

    @cached_property
    def _common(self) -> CatalogueSpec:
        """The code sets and the release. Use it only after planning, which reports their faults."""
        return self._loader.catalogue([])

    @cached_property
    def _common_inputs(self) -> InputDigest:
        self._loader.catalogue([])  # only reading a code set shows what it refers to
        return self._loader.inputs_of([])

    def _labels_to_generate(self) -> list[str]:
        return [label for label in self._loader.names if label not in self._files_by_entry]

    def _ordered_summaries(self) -> list[ProductSummary]:
        return [self._summaries[label] for label in self._loader.names]

    def _reuse(self, name: str, inputs: InputDigest, extra: object = None) -> bool:
        """Takes an entry's files from the last run if they are current, and says whether it did."""
        if (files := self._cache.files(name, self._key(inputs, extra))) is not None:
            self._files_by_entry[name] = files
        return files is not None

    def _put(
        self,
        name: str,
        texts: Texts,
        inputs: InputDigest,
        extra: object = None,
        value: object = None,
    ) -> None:
        self._files_by_entry[name] = _encoded(texts)
        self._cache.put(name, self._key(inputs, extra), self._files_by_entry[name], value)

    def _key(self, inputs: InputDigest, extra: object) -> object:
        """Everything that an entry depends on: the options, its input files and any extra value."""
        return self._target, inputs.digest, extra


def _encoded(texts: Mapping[str, str]) -> dict[str, bytes]:
    return {path: text.encode() for path, text in texts.items()}
