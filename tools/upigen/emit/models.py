"""Writes the modules that hold models: for a product, a shared subject or a code set."""

import re
from collections.abc import Iterable, Iterator, Mapping

from .._codegen import Declarations, FieldKey
from ..spec import ProductSpec
from . import names
from .classes import Definition, Namespace, ProductModule, Values
from .fields import ClassSpec
from .rendering import render
from .shared_classes import SharedModules

SHARED = "_shared"
# A field with one of these names would hide a name that the rest of its class uses.
_RESERVED_FIELD_NAMES = ("bool", "float", "int", "list", "str", "key_rules", "not_derived")
_STRING_OR_NAME = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\w+""")


def fields_of(modules: Iterable[ProductModule]) -> Iterator[FieldKey]:
    for module in modules:
        for spec in (*module.definitions.values(), *(nested.content for nested in module.nested)):
            if isinstance(spec, ClassSpec):
                yield from (field.given for field in spec.fields)


def code_set_module(code_set: Definition) -> str:
    return render("python/code_set.py.jinja", name=code_set.name, code_set=code_set.content)


def product_module(
    product: ProductSpec, module: ProductModule, shared: SharedModules, declared: Declarations
) -> str:
    public = module.namespace.names
    body = _ModuleBody(
        module.name, Namespace({**public}, module.namespace.reserved), shared, declared
    )
    for name, spec in module.definitions.items():
        if isinstance(spec, ClassSpec):
            types = " ".join(declared[field.given].type for field in spec.fields)
            words = _STRING_OR_NAME.findall(types)
            body.add_class(
                name, spec, {word: body.expression_for(word) for word in words if word in public}
            )
        else:
            body.texts.append(f"{name} = {spec}\n")
    elsewhere = {name: place for name in public if (place := body.expression_for(name)) != name}
    return render(
        "python/product.py.jinja",
        product=product,
        description=product.templates[0].root.description,
        body=body,
        index=names.relative("_index", module.name),
        elsewhere=dict(sorted(elsewhere.items())),
        public_names=module.public_names + ["derive"] * bool(product.rule),
    )


def subject_modules(
    definitions: Mapping[str, Definition], shared: SharedModules, declared: Declarations
) -> Iterator[tuple[str, str]]:
    """The name and text of each shared module. `definitions` is keyed by identity."""
    for subject in dict.fromkeys(shared.values()):
        members = [
            definitions[identity] for identity, module in shared.items() if module == subject
        ]
        elsewhere = {identity: module for identity, module in shared.items() if module != subject}
        namespace = Namespace({member.name: member for member in members})
        body = _ModuleBody(f"{SHARED}.{subject}", namespace, elsewhere, declared)
        for member in members:
            body.expression_for(member.name)
        yield body.module, render("python/subject.py.jinja", subject=subject, body=body)


class _ModuleBody:
    """Collects a module's definitions, each before its first use, and their imports."""

    def __init__(
        self, module: str, namespace: Namespace, shared: SharedModules, declared: Declarations
    ) -> None:
        self.module = module
        self.texts: list[str] = []
        self.imports: list[tuple[str, str, str]] = []
        """For each import: the module, the imported name and its alias."""
        self._namespace, self._shared, self._declared = namespace, shared, declared
        self._defined: set[str] = set()

    def expression_for(self, name: str) -> str:
        """The code that refers to a name in the namespace. Its first use also defines it."""
        definition = self._namespace.names[name]
        if definition.identity in self._shared:
            return self._from_subject(definition)
        if name not in self._defined:
            self._defined.add(name)
            self._define(name, definition)
        return name

    def add_class(self, name: str, spec: ClassSpec, expressions: Mapping[str, str]) -> None:
        """Writes a class, replacing the names in its fields' types with their `expressions`."""
        fields, taken = [], {*_RESERVED_FIELD_NAMES}
        for field in spec.fields:
            attribute, type, call = self._declared[field.given]
            metadata = [*filter(None, [call]), *field.markers]
            if attribute in taken:
                attribute = names.unused(attribute, taken)
                metadata.insert(0, f"Field(alias={field.given.key!r})")
            taken.add(attribute)
            type = _STRING_OR_NAME.sub(lambda word: expressions.get(word[0], word[0]), type)
            fields.append((field, attribute, type, metadata))
        self.texts.append(render("python/class.jinja", name=name, spec=spec, fields=fields))

    def _define(self, name: str, definition: Definition) -> None:
        content = definition.content
        if definition.is_code_set:
            self._import(definition.identity, definition.name, name)
        elif (first := self._namespace.name_of(definition, ())) != name:
            self.texts.append(f"{name} = {self.expression_for(first)}\n")
        elif isinstance(content, Values):
            self.texts.append(render("python/values.jinja", name=name, code_set=content))
        else:
            uses = {alias: self._expression(used) for alias, used in definition.uses}
            self.add_class(name, content, uses)

    def _expression(self, definition: Definition) -> str:
        if definition.identity in self._shared:
            return self._from_subject(definition)
        return self.expression_for(self._namespace.name_of(definition, ["Permitted"]))

    def _from_subject(self, definition: Definition) -> str:
        # No field's name starts with an underscore, so none can hide the module.
        subject = self._shared[definition.identity]
        self._import(SHARED, subject, f"_{subject}")
        return f"_{subject}.{definition.name}"

    def _import(self, module: str, name: str, alias: str) -> None:
        source = names.relative(module, self.module)
        if (source, name, alias) not in self.imports:
            self.imports.append((source, name, alias))
