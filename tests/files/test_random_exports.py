"""Random tables in random mixes of the forms of exports give their clean rows or a refusal."""

from collections import Counter
from random import Random

import pytest

from sassched._errors import InputError
from sassched.shop.inputs.snapshot import COLUMNS
from tests.files.exporting import NAMES, Export, as_read, clean_rows
from tests.files.saving import rows

EXAMPLES = 30  # for each table


def counted(table):
    return Counter(
        tuple(round(cell, 9) if isinstance(cell, float) else cell for cell in row) for row in table
    )


def is_read(folder, table, seed):
    """Whether the seed's export is read, in which case it must give the clean rows."""
    random = Random(f"{table} {seed}")
    export = Export(random, table)
    clean = clean_rows(random, table, NAMES[export.encoding], export.zone)
    path = export.write(folder, clean)
    try:
        found = rows(path, **export.options)
    except InputError:
        return False
    assert counted(found) == counted(as_read(table, clean)), f"seed {seed}, {export.options}, {path}"
    return True


@pytest.mark.parametrize("table", COLUMNS)
def test_an_export_gives_the_clean_rows_or_a_refusal(tmp_path, table):
    assert sum(is_read(tmp_path, table, seed) for seed in range(EXAMPLES)) >= 0.8 * EXAMPLES
