"""The bundled templates and examples have DSB's products, keys and display names."""

from tests.support import SCHEMAS, examples
from tests.support.documents import inlined, judge

TEMPLATES = sorted(path.relative_to(SCHEMAS) for path in SCHEMAS.glob("UPI/*/*.json"))


def test_every_upi_template_is_bundled(dsb):
    assert sorted(path.relative_to(dsb) for path in dsb.glob("UPI/*/*.json")) == TEMPLATES


def names(schema, path=()):
    """Each key and alternative, with the title that names its class or its column."""
    for key, child in schema.get("properties", {}).items():
        title = child.get("title", "").strip() or key
        yield (*path, key), title.replace(" ", "")
        yield from names(child, (*path, key))
    for branch in schema.get("oneOf", ()):
        yield path, branch["title"]
        yield from names(branch, path)


def test_keys_and_alternatives_have_dsb_s_titles(dsb):
    for path in TEMPLATES:
        assert sorted(names(inlined(SCHEMAS / path))) == sorted(names(inlined(dsb / path))), (
            path.name
        )


def test_every_product_has_examples_that_dsb_s_templates_accept(dsb):
    for path in dsb.glob("UPI/*/Request.*.json"):
        label = path.stem.removeprefix("Request.").removesuffix(".UPI")
        assert examples(label)
        for example in examples(label):
            judge(path).validate(example["request"])
            product = example["product"]
            record = judge(path.with_name(f"{label}.UPI.V{product['TemplateVersion']}.json"))
            for error in record.iter_errors(product):
                # A product has no identifier, and lacks the fields that cannot be derived.
                assert error.validator == "required", (label, error.message)
                assert list(error.path) in ([], ["Derived"]), (label, error.message)
