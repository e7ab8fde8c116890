import pytest

from tests.catalogue.consortium import Consortium


@pytest.fixture
def consortium(store, tmp_path):
    return Consortium(store, tmp_path)
