"""Whatever is saved between runs or during one, the next run gives the bytes of a cold run."""

import os
import random
import shutil
from contextlib import contextmanager
from importlib import import_module
from itertools import count
from pathlib import Path

import pytest
from tests.support import tree
from upigen.emit import batches

SWAP, SWAPTION, CAP = "Rates.Swap.Fixed_Float", "Rates.Option.Swaption", "Rates.Option.CapFloor"
# Each kind of input: a file, a text in it, and how the text reads in edition number n.
EDITS = [
    (f"Request.{CAP}.UPI.json", '"description": "', '"description": "Edition {n}. '),
    (f"{SWAP}.UPI.V1.json", "A swap of", "Swap {n} of"),
    ("rates.json", "How the notional amount", "Edition {n} of how it"),
    ("ISOCurrencyCode.json", '"EUR"', '"EUR", "Z{n}"'),
    (f"{SWAP}.toml", "Fxd Flt", "Fxd Flt{n}"),
    ("rates.toml", 'PUTO = "P', 'PUTO = "P{n}'),
    (f"{SWAP}.json", '"title": "', '"title": "edition {n} of '),
    ("release.toml", "2026-07-06", "20{n}-07-06"),
]
OPTIONAL = {f"{SWAP}.toml", f"{SWAP}.json", "release.toml"}


@pytest.fixture
def generate(upigen, schemas, monkeypatch):
    """Makes three products in two processes."""
    import_module("datamodel_code_generator")  # once, and not in each run's worker
    monkeypatch.setattr(batches, "_MIN_PRODUCTS_PER_PROCESS", 1)
    monkeypatch.setattr(batches, "cores", lambda: 2)
    shutil.rmtree(schemas.folder / "ISIN")
    for path in schemas.folder.glob("UPI/*/*"):
        if not any(f"{label}." in path.name for label in (SWAP, SWAPTION, CAP)):
            path.unlink()

    def run(out):
        result = upigen("generate", "--schemas", schemas.folder, "--out", out)
        assert result.status == 0, result.err
        return tree(out)

    return run


def save(path, content):
    """None stands for a file that is not there."""
    if content is None:
        path.unlink(missing_ok=True)
    else:
        path.write_bytes(content)


@contextmanager
def saved_during_the_run(path, other, only_for_workers):
    """Has every look at the file but the first find `other`, as if that was saved just then."""
    parent, looks, read_bytes, is_file = os.getpid(), count(), Path.read_bytes, Path.is_file

    def finds_other(file):
        return file == path and (os.getpid() != parent if only_for_workers else next(looks) > 0)

    def reading(file):
        return other if finds_other(file) else read_bytes(file)

    with pytest.MonkeyPatch.context() as patch:
        if other is None:
            patch.setattr(Path, "is_file", lambda file: is_file(file) and not finds_other(file))
        else:
            patch.setattr(Path, "read_bytes", reading)
        yield


@pytest.mark.parametrize("seed", range(2))
def test_a_cached_run_gives_the_bytes_of_a_cold_run(generate, schemas, seed):
    chance, numbers = random.Random(seed), count(30)
    paths = {name: schemas.path(name) for name, *_ in EDITS}
    originals = {name: path.read_text("utf-8") for name, path in paths.items()}

    def edition(name, old, new):
        assert old in originals[name]
        return originals[name].replace(old, new.format(n=next(numbers)), 1).encode()

    def edition_or_none(name, old, new):
        return None if name in OPTIONAL and chance.random() < 0.3 else edition(name, old, new)

    # Between them, the seeds put back every kind of input. Two more steps are left to chance.
    steps = [(edit, False, True) for edit in EDITS[seed::2]]
    steps += [(chance.choice(EDITS), True, is_put_back) for is_put_back in (True, False)]
    chance.shuffle(steps)
    stale = []
    for number, (edit, only_for_workers, is_put_back) in enumerate(steps):
        unrelated = chance.choice(EDITS)
        save(paths[unrelated[0]], edition_or_none(*unrelated))
        path, before, during = paths[edit[0]], edition(*edit), edition_or_none(*edit)
        save(path, before)
        with saved_during_the_run(path, during, only_for_workers):
            generate("warm")
        save(path, before if is_put_back else during)
        if generate("warm") != generate(f"cold-{number}"):
            stale.append(path.name)
    assert stale == []
