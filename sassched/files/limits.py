"""The largest files that are read."""

from sassched._errors import InputError

FILE_BYTES = 128 * 2**20
UNPACKED_BYTES = 256 * 2**20  # all the parts of a workbook
ROWS = 2**20
COLUMNS = 2**12
CELLS = 10_000_000  # the rectangle from A1 to the last row and column in use


def check_extent(rows: int, columns: int) -> None:
    """Refuse a sheet that reaches too far, before memory is set aside for it."""
    if rows > ROWS or columns > COLUMNS or rows * columns > CELLS:
        raise InputError(
            f"a sheet reaches row {rows:,} and column {columns:,}, past the limit of {ROWS:,} rows, "
            f"{COLUMNS:,} columns and {CELLS:,} cells. Delete any stray cell far from the table, or split it."
        )
