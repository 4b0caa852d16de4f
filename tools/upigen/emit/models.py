"""The text of the modules that hold models: a product's, a shared subject's, a code set's."""

import re
from collections.abc import Iterable, Iterator, Mapping

from .._codegen import Declarations, FieldKey
from ..spec import ProductSpec
from . import names
from .classes import Definition, Namespace, ProductModule, Values
from .fields import ClassSpec
from .rendering import render
from .subjects import Homes

SHARED = "_shared"
# A field of such a name would hide what the rest of its class uses.
_NOT_FIELD_NAMES = ("bool", "float", "int", "list", "str", "key_rules", "not_derived")
_STRING_OR_NAME = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\w+""")


def fields_of(modules: Iterable[ProductModule]) -> Iterator[FieldKey]:
    for module in modules:
        for each in (*module.definitions.values(), *(each.content for each in module.nested)):
            if isinstance(each, ClassSpec):
                yield from (field.given for field in each.fields)


def code_set_module(code_set: Definition) -> str:
    return render("python/code_set.py.jinja", name=code_set.name, code_set=code_set.content)


def product_module(
    product: ProductSpec, module: ProductModule, homes: Homes, declared: Declarations
) -> str:
    public = module.namespace.names
    body = _Body(module.name, Namespace({**public}, module.namespace.reserved), homes, declared)
    for name, each in module.definitions.items():
        if isinstance(each, ClassSpec):
            types = " ".join(declared[field.given].type for field in each.fields)
            used = _STRING_OR_NAME.findall(types)
            body.add_class(name, each, {n: body.named(n) for n in used if n in public})
        else:
            body.texts.append(f"{name} = {each}\n")
    elsewhere = {name: place for name in public if (place := body.named(name)) != name}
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
    definitions: Mapping[str, Definition], homes: Homes, declared: Declarations
) -> Iterator[tuple[str, str]]:
    """`definitions` are by their identity."""
    for subject in dict.fromkeys(homes.values()):
        members = [definitions[each] for each, home in homes.items() if home == subject]
        others = {each: home for each, home in homes.items() if home != subject}
        namespace = Namespace({each.name: each for each in members})
        body = _Body(f"{SHARED}.{subject}", namespace, others, declared)
        for each in members:
            body.named(each.name)
        yield body.module, render("python/subject.py.jinja", subject=subject, body=body)


class _Body:
    """A module's definitions, each written before its first use, and what they import."""

    def __init__(
        self, module: str, namespace: Namespace, homes: Homes, declared: Declarations
    ) -> None:
        self.module = module
        self.texts: list[str] = []
        self.imports: list[tuple[str, str, str]] = []
        """Each module, a name in it, and what that is called here."""
        self._namespace, self._homes, self._declared = namespace, homes, declared
        self._defined: set[str] = set()

    def named(self, name: str) -> str:
        """The expression for a name of the namespace."""
        definition = self._namespace.names[name]
        if definition.identity in self._homes:
            return self._from_subject(definition)
        if name not in self._defined:
            self._defined.add(name)
            self._define(name, definition)
        return name

    def add_class(self, name: str, spec: ClassSpec, expressions: Mapping[str, str]) -> None:
        """`expressions` are for the names that its fields' types have."""
        fields, taken = [], {*_NOT_FIELD_NAMES}
        for field in spec.fields:
            attribute, type, call = self._declared[field.given]
            notes = [*filter(None, [call]), *field.markers]
            if attribute in taken:
                attribute = names.unused(attribute, taken)
                notes.insert(0, f"Field(alias={field.given.key!r})")
            taken.add(attribute)
            type = _STRING_OR_NAME.sub(lambda word: expressions.get(word[0], word[0]), type)
            fields.append((field, attribute, type, notes))
        self.texts.append(render("python/class.jinja", name=name, spec=spec, fields=fields))

    def _define(self, name: str, definition: Definition) -> None:
        content = definition.content
        if definition.is_code_set:
            self._import(definition.identity, definition.name, name)
        elif (first := self._namespace.name_of(definition, ())) != name:
            self.texts.append(f"{name} = {self.named(first)}\n")
        elif isinstance(content, Values):
            self.texts.append(render("python/values.jinja", name=name, code_set=content))
        else:
            uses = {alias: self._expression(each) for alias, each in definition.uses}
            self.add_class(name, content, uses)

    def _expression(self, definition: Definition) -> str:
        if definition.identity in self._homes:
            return self._from_subject(definition)
        return self.named(self._namespace.name_of(definition, ["Permitted"]))

    def _from_subject(self, definition: Definition) -> str:
        # No field's name starts with an underscore, so none can hide the module.
        subject = self._homes[definition.identity]
        self._import(SHARED, subject, f"_{subject}")
        return f"_{subject}.{definition.name}"

    def _import(self, module: str, name: str, alias: str) -> None:
        source = names.relative(module, self.module)
        if (source, name, alias) not in self.imports:
            self.imports.append((source, name, alias))
