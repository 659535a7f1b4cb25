import pytest

from tests.files.saving import saved


@pytest.fixture(params=["csv", "xlsx"])
def file(request, tmp_path):
    """Saves a table's comma-separated lines as a text file, and as a workbook."""
    return lambda table, text: saved(tmp_path / f"{table}.{request.param}", text)
