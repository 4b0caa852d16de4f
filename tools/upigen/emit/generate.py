"""All that `upigen generate` writes: each product's files, those they share, and the overviews."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from .._codegen import Declarations, Declare
from .._wording import counted
from ..spec import CatalogueSpec, InputDigest, Loader, Problems, Sources
from .batches import Batch, Batches, Plan, Summary
from .cache import Cache
from .formatting import formatted
from .package import PackageTarget, Texts, common_files, common_modules, index_module, merged
from .pages import overview_pages
from .standalone import PROJECT_FILE, project_file
from .subjects import Homes, shared_homes

# The cache's other pieces are named by their products' labels.
_FIELDS, _COMMON, _OVERVIEW = "fields", "common", "overview"


class Generated(NamedTuple):
    files: dict[str, bytes]
    """By their paths in the output folder."""
    notes: list[str]
    unfit: list[str]
    """The labels of the products whose rules did not fit."""


def generated(
    sources: Sources,
    target: PackageTarget,
    cache: Cache,
    declare: Declare,
    progress: Callable[[str], None],
) -> Generated:
    progress("Reading templates and rules")
    loader = Loader(sources)
    with Batches(loader, target) as batches:
        return _Run(loader, target, cache, batches).result(declare, progress)


class _Run:
    def __init__(
        self, loader: Loader, target: PackageTarget, cache: Cache, batches: Batches
    ) -> None:
        self._target, self._cache, self._batches = target, cache, batches
        self._loader = loader
        self._summaries: dict[str, Summary] = {}
        self._plans: list[Plan] = []
        self._pieces: dict[str, dict[str, bytes]] = {}

    def result(self, declare: Declare, progress: Callable[[str], None]) -> Generated:
        homes = self._plan()
        known: Declarations = self._cache.value(_FIELDS) or {}
        new = [each for plan in self._plans for each in plan.fields if each not in known]
        wait_for_declarations = declare(new) if new else dict

        progress(f"Writing the pages of {counted(len(self._missing()), 'product')}")
        self._batches.each(Batch.describe)
        self._write_overview()
        declared = known | wait_for_declarations()
        self._cache.put(_FIELDS, None, {}, declared)
        progress("Writing models")
        self._write_models(homes, declared)

        self._cache.save()
        files = merged(self._pieces.values())
        files = _encoded(self._target.folders(files)) | files
        return Generated(dict(sorted(files.items())), *self._notes_and_unfit())

    def _notes_and_unfit(self) -> tuple[list[str], list[str]]:
        notes = [*(note for each in self._in_order() for note in each.notes), *self._common.notes]
        unfit = [label for label in self._loader.names if self._summaries[label].faults]
        problems = Problems()
        for label in unfit:
            for place, message in self._summaries[label].faults:
                problems.add(place, message, label)
        return [*dict.fromkeys(notes), *(problems.lines() if unfit else ())], unfit

    def _plan(self) -> Homes:
        """Takes what is current from the last run, and plans the rest."""
        for label in self._loader.names:
            summary: Summary | None = self._cache.value(label)
            if not summary or summary.faults or not self._loader.is_current(summary.inputs):
                continue
            if self._reuse(label, summary.inputs):
                self._summaries[label] = summary
        self._plan_products(self._missing())
        homes = shared_homes(parts for each in self._in_order() for parts in each.parts)
        if not self._reuse(_COMMON, self._common_inputs, list(homes.items())):
            # Classes have moved, and any product may have one of them.
            kept, self._pieces = list(self._pieces), {}
            self._plan_products(kept)
        return homes

    def _plan_products(self, labels: list[str]) -> None:
        for plan in self._batches.plan(labels) if labels else ():
            self._plans.append(plan)
            self._summaries |= plan.summaries

    def _write_overview(self) -> None:
        summaries, target = self._in_order(), self._target
        entries = sorted(entry for each in summaries for entry in each.entries.items())
        listings = [listing for each in summaries for listing in each.listings]
        listings.sort(key=lambda each: each.name)
        needs_jsonschema = any(each.needs_jsonschema for each in summaries)
        key = entries, listings, needs_jsonschema
        if not self._reuse(_OVERVIEW, self._common_inputs, key):
            texts = formatted(target.modules([index_module(text for _, text in entries)]))
            texts |= target.pages(overview_pages(listings, self._common))
            if target.version:
                texts[PROJECT_FILE] = project_file(target.package, target.version, needs_jsonschema)
            self._put(_OVERVIEW, texts, self._common_inputs, key)

    def _write_models(self, homes: Homes, declared: Declarations) -> None:
        for batch in self._batches.each(partial(Batch.finish, homes=homes, declared=declared)):
            for label, texts in batch.items():
                summary = self._summaries[label]
                self._put(label, texts, summary.inputs, value=summary)
        if _COMMON not in self._pieces:
            definitions = {n: each for plan in self._plans for n, each in plan.definitions.items()}
            common = self._common
            modules = self._target.modules(common_modules(common, definitions, homes, declared))
            texts = formatted(modules) | self._target.data(common_files(common, self._target))
            self._put(_COMMON, texts, self._common_inputs, list(homes.items()))

    @cached_property
    def _common(self) -> CatalogueSpec:
        """The code sets and the release. Ask only after planning, which reports their faults."""
        return self._loader.catalogue([])

    @cached_property
    def _common_inputs(self) -> InputDigest:
        self._loader.catalogue([])  # only reading a code set shows what it refers to
        return self._loader.inputs_of([])

    def _missing(self) -> list[str]:
        return [label for label in self._loader.names if label not in self._pieces]

    def _in_order(self) -> list[Summary]:
        return [self._summaries[label] for label in self._loader.names]

    def _reuse(self, name: str, inputs: InputDigest, more: object = None) -> bool:
        if (files := self._cache.files(name, self._key(inputs, more))) is not None:
            self._pieces[name] = files
        return files is not None

    def _put(
        self,
        name: str,
        texts: Texts,
        inputs: InputDigest,
        more: object = None,
        value: object = None,
    ) -> None:
        self._pieces[name] = _encoded(texts)
        self._cache.put(name, self._key(inputs, more), self._pieces[name], value)

    def _key(self, inputs: InputDigest, more: object) -> object:
        """All that a piece is made from: the run's options, some input files, and perhaps more."""
        return self._target, inputs.digest, more


def _encoded(texts: Mapping[str, str]) -> dict[str, bytes]:
    return {path: text.encode() for path, text in texts.items()}
