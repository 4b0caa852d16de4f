import pytest
from tests.support import record
from tests.support.serving import upigen_serving
from upigen.library import Library


@pytest.fixture(scope="module")
def sandbox_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("service") / "upi.db"
    labels = ("Rates.Swap.Fixed_Float", "Rates.Swap.Basis", "Foreign_Exchange.Forward.NDF")
    with Library.create(path, sandbox=True) as library:
        library.import_records(record(label, number) for number, label in enumerate(labels, 1))
    return path


@pytest.fixture(scope="module")
def sandbox(sandbox_path):
    with upigen_serving("--library", sandbox_path) as server, server.client() as client:
        yield client
