import pytest
from tests.support.releases import Release


@pytest.fixture
def release(upigen, schemas):
    return Release(upigen, schemas)
