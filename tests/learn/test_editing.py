"""An edit leaves the rest of a rule file as its author wrote it."""

import tomllib

import pytest
from tests.support import SCHEMAS
from upigen.learn.editing import with_value

CASES = [{"when": {"A b": ["x"]}, "value": "1"}, {"unknown": "no"}]


def is_within(old, new):
    lines = iter(new.splitlines())
    return all(line in lines for line in old.splitlines())


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (["derived", "New"], CASES),
        (["helpers", "New"], CASES),
        (["attributes", "New"], CASES[1]),
        (["tables", "new"], {"A b": {"value": "1"}}),
        (["versions", "2", "derived", "New"], CASES),
    ],
)
def test_an_addition_to_any_bundled_file(keys, value):
    for path in SCHEMAS.glob("rules/**/*.toml"):
        old = path.read_text("utf-8")
        new = with_value(old, keys, value, is_section=keys[0] == "tables")
        expected = holder = tomllib.loads(old)
        for key in keys[:-1]:
            holder = holder.setdefault(key, {})
        holder[keys[-1]] = value
        assert tomllib.loads(new) == expected, path
        assert is_within(old, new), path


def test_a_comment_stays_above_its_table():
    old = '[tables.one]\nA = "a"\n\n# On two.\n[tables.two]\nB = "b"\n'
    assert with_value(old, ["tables", "one", "C"], "c") == old.replace('"a"\n', '"a"\nC = "c"\n')


@pytest.mark.parametrize(
    "old",
    [
        '[derived]\nName = [\n  # Why.\n  { unknown = "no" }, # Because.\n]\n',
        '[derived]\nName = [\n  # Why.\n  { unknown = "old" }, # Because.\n]\n',
        '# Why.\n[[derived.Name]]\nunknown = "no" # Because.\n',
        '# Why.\nderived.Name = { unknown = "no" } # Because.\nisin = true\n',
        '# Why.\nderived = { Name = { unknown = "no" } } # Because.\n',
        '# Why.\nderived.Name.unknown = "no" # Because.\nisin = true\n',
        '# Why.\n[derived.Name] # Because.\nunknown = "no"\n',
        '[derived]\nA = "a"\n\n[derived.Name]\n# Why.\nunknown = "no" # Because.\n',
        '[derived.Other]\nvalue = "a"\n[derived.Name]\nunknown = "no"\n# Why.\n[tables] # Because.',
    ],
)
def test_cases_keep_their_comments(old):
    new = with_value(old, ["derived", "Name"], CASES)
    expected = tomllib.loads(old)
    expected["derived"]["Name"] = CASES
    assert tomllib.loads(new) == expected
    assert "# Why." in new
    assert "# Because." in new


@pytest.mark.parametrize(
    "old",
    [
        '[tables]\none = { A = "a" } # Why.\n',
        'tables.one.A = "a" # Why.\nisin = true\n',
        '[tables.one]\nA = "a" # Why.\n[derived]\n[tables.two]\n',
        '[tables.one]\nA = "a"\n[tables.one.C]\nunknown = "no" # Why.\n',
        '[tables.one]\nC.unknown = "no" # Why.\nA = "a"\n',
    ],
)
def test_an_entry_in_a_table_of_any_layout(old):
    new = with_value(old, ["tables", "one", "C"], {"value": "c"})
    assert tomllib.loads(new)["tables"]["one"] == {"A": "a", "C": {"value": "c"}}
    assert "# Why." in new
