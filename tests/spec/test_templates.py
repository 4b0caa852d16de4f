import pytest
from upigen._errors import CannotRunError
from upigen.spec.load import Sources, load_catalogue
from upigen.spec.templates import Selection

REQUEST = "Request.Rates.Swap.Fixed_Float.UPI.json"
POINTER = f"{REQUEST}#/properties/Attributes/properties/DeliveryType"


def refusal(schemas):
    with pytest.raises(CannotRunError) as caught:
        load_catalogue(
            Sources.find(schemas.folder, selection=Selection(["Fixed_Float", "Basis"], "UPI"))
        )
    return str(caught.value)


def with_delivery_type(schema):
    return lambda t: t["properties"]["Attributes"]["properties"].update(DeliveryType=schema)


@pytest.mark.parametrize(
    ("schema", "message"),
    [
        ({"$ref": "https://example.org/a.json"}, '/$ref: "https://example.org/a.json" is remote'),
        (
            {"$ref": "../../codesets/No.json"},
            '/$ref: "../../codesets/No.json" names a file that does not',
        ),
        ({"$ref": "../../../outside.json"}, '/$ref: "../../../outside.json" leaves the folder'),
        ({"$ref": "#/definitions/No"}, "/$ref: The reference to"),
        (
            {"$ref": "#/properties/Attributes/properties/DeliveryType"},
            "/$ref: This reference leads back to itself",
        ),
        ({"$ref": 3}, "/$ref: $ref must be a string; found 3"),
        (
            {"type": "string", "maxLenght": 4},
            '/maxLenght: Unknown keyword "maxLenght". Did you mean "maxLength"?',
        ),
        ({"type": "string", "const": "CASH"}, '/const: Unknown keyword "const"'),
        ({"type": "string", "allOf": []}, "/allOf: allOf must be a list of schemas"),
        ({"type": "strng"}, "/type: type must be one or more of"),
        (
            {"type": "string", "pattern": "("},
            '/pattern: pattern must be a regular expression; found "("',
        ),
        ({"type": "string", "enum": []}, "/enum: enum must be a list"),
        ({"type": "integer", "minimum": "1"}, '/minimum: minimum must be a number; found "1"'),
        ({"anyOf": [{"not": {"minimun": 1}}]}, '/anyOf/0/not/minimun: Unknown keyword "minimun"'),
        (
            {"not": {"$ref": "https://example.org/a"}},
            '/not/$ref: "https://example.org/a" is remote',
        ),
        (
            {"id": "https://example.org/", "items": {"$ref": "a.json"}},
            '/items/$ref: "a.json" is remote',
        ),
        (
            {"anyOf": [{"$ref": "#/properties/Attributes/properties/DeliveryType"}]},
            "/anyOf/0/$ref: This reference leads back to itself",
        ),
        ({"multipleOf": 0}, "/multipleOf: multipleOf must be a number above 0; found 0"),
        ({"pattern": "(?i)cash"}, "/pattern: pattern must be a regular expression"),
        ({"patternProperties": {r"a\Z": {}}}, "/patternProperties: pattern must be a regular"),
        ([], ": A schema must be an object"),
    ],
)
def test_a_fault_names_its_file_and_pointer(schemas, schema, message):
    schemas.edit(REQUEST, with_delivery_type(schema))
    assert POINTER + message in refusal(schemas)


def test_all_faults_come_in_one_run(schemas):
    schemas.edit(REQUEST, with_delivery_type({"$ref": "no.json", "frobnicate": 1}))
    schemas.path("Rates.Swap.Fixed_Float.UPI.V1.json").write_text('{\n  "type": }')
    schemas.replace("Rates.Swap.Basis.toml", "{NotionalCurrency}", "{Currency}")
    message = refusal(schemas)
    assert message.startswith("4 faults")
    for words in (
        "no.json",
        "frobnicate",
        "V1.json: Not JSON at line 2",
        "Basis.toml#/derived/ShortName",
    ):
        assert words in message


def test_a_header_must_match_the_file_s_name(schemas):
    schemas.replace(REQUEST, '["Fixed_Float"]', '["Basis"]')
    assert 'Header.UseCase must have the enum ["Fixed_Float"]' in refusal(schemas)


def test_a_misnamed_template_is_not_skipped(schemas):
    schemas.path(REQUEST).rename(schemas.folder / "UPI/Rates/fixed float.json")
    assert "fixed float.json: A template's name must" in refusal(schemas)


def test_a_selection_that_matches_nothing_is_an_error(schemas):
    with pytest.raises(CannotRunError, match='Did you mean "Swaption"'):
        load_catalogue(Sources.find(schemas.folder, selection=Selection(["Swapton"])))
