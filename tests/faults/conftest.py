import pytest

from tests.faults.plant import running_plant


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    with running_plant(tmp_path_factory.mktemp("plant")) as plant:
        yield plant
