"""The largest files that are read."""

from sassched._errors import InputError

FILE_BYTES = 128 * 2**20
UNPACKED_BYTES = 256 * 2**20  # all the parts of a workbook
SHEETS = 2_000
ROWS = 2**20
COLUMNS = 2**12
CELLS = 10_000_000  # the rectangle that is held in memory
SPARE_CELLS = 2_000_000  # what a file may span besides `CELLS_PER_VALUE` for each value that it spells out
CELLS_PER_VALUE = 20
ROW_CELLS = 8  # a row takes about the time and memory of so many cells, even if it is empty
CELL_LETTERS = 32  # and so many letters take the memory of one cell
SHORT_TEXT = 200  # letters: texts no longer than this need not be counted


def check_extent(rows: int, columns: int) -> None:
    """Refuse a sheet that reaches too far, before memory is set aside for it."""
    if rows > ROWS or columns > COLUMNS or rows * columns > CELLS:
        raise InputError(
            f"a sheet reaches row {rows:,} and column {columns:,}, past the limit of {ROWS:,} rows, "
            f"{COLUMNS:,} columns and {CELLS:,} cells. Delete any stray cell far from the table, or split it."
        )


def check_sheets(count: int) -> None:
    if count > SHEETS:
        raise InputError(f"it has more sheets than the limit of {SHEETS:,}.")


def check_declared(texts: int) -> None:
    """Refuse a workbook that declares so many distinct texts. Calamine sets memory aside for them unseen."""
    if texts > CELLS:
        raise InputError(
            f"it declares {texts:,} texts, past the limit of {CELLS:,}. Save it again from Excel."
        )


def check_text(text: str, delimiter: str) -> None:
    """Refuse a text with too many lines or cells, before it is parsed."""
    if max(text.count("\n"), text.count("\r")) > ROWS or text.count(delimiter) > CELLS:
        raise InputError(f"it is past the limit of {ROWS:,} rows or {CELLS:,} cells. Split it.")


class Budget:
    """Keeps the work on a file in proportion to the values that it spells out, over all of its sheets.

    Work is counted in cells. A few bytes can stand for millions: a far address, a repeat or a merged range.
    """

    def __init__(self) -> None:
        self._left = SPARE_CELLS

    def earn(self, values: int) -> None:
        self._left += CELLS_PER_VALUE * values

    def spend(self, cells: int, cause: str = "its merged or repeated cells are too many") -> None:
        """Count work that is about to be done, or raise an InputError that names the `cause`."""
        if cells > self._left:
            raise InputError(
                f"{cause}, past the limit for a file with so few values. "
                "Delete what lies outside the table, or copy the table to a new workbook."
            )
        self._left -= cells

    def spend_area(self, rows: int, columns: int, sheet: str | None = None) -> None:
        check_extent(rows, columns)
        which = "a sheet" if sheet is None else f"the sheet {sheet[:60]!r}"
        self.spend(rows * (columns + ROW_CELLS), f"{which} reaches row {rows:,} and column {columns:,}")

    def spend_text(self, letters: int) -> None:
        self.spend(
            max(0, letters) // CELL_LETTERS, f"its cells repeat long texts, {letters:,} letters in all"
        )
