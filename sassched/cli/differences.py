"""What an import changes, on the terminal."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any
from zoneinfo import ZoneInfo

from sassched.cli.console import err, out
from sassched.db.importing import Cells, Difference
from sassched.shop.inputs.snapshot import COLUMNS, KEYS
from sassched.shop.plan import wording

EXAMPLES = 3


def print_difference(difference: Difference, zone: ZoneInfo) -> None:
    """Print how many rows an import changes in one table, with a few examples of each kind of change."""
    table = difference.table

    def named(key: Cells) -> str:
        return shown_key(table, key, zone)

    def changes() -> Iterator[str]:
        for key, (before, after) in difference.changed.items():
            cells = (
                f"{column} {shown(table, column, old, zone)} -> {shown(table, column, new, zone)}"
                for column, old, new in zip(difference.columns, before, after, strict=True)
                if old != new
            )
            yield f"{named(key)} ({', '.join(cells)})"

    added, changed, removed = len(difference.added), len(difference.changed), len(difference.removed)
    counts = f"{added:,} added, {changed:,} changed, {difference.unchanged:,} unchanged, {removed:,} removed"
    out.print(f"{difference.table}: {counts}", style="bold")
    _print_examples("added", map(named, difference.added), added)
    _print_examples("changed", changes(), changed)
    _print_examples("removed", map(named, difference.removed.values()), removed)


def warn_of_repairs(difference: Difference) -> None:
    """Warn if the import sets a machine from down to up.

    An old workbook that is imported again still says "up" of a machine that has broken down since.
    """
    if difference.table == "machine" and "status" in difference.columns:
        column = difference.columns.index("status")
        for (machine_id,), (before, after) in difference.changed.items():
            if (before[column], after[column]) == ("down", "up"):
                err.print(
                    f"Warning: the files mark {machine_id}, which was down, as up. If it is not repaired, "
                    "correct the file or report it again with `sassched machine down`.",
                    style="yellow",
                )


def _print_examples(verb: str, rows: Iterable[str], number: int) -> None:
    if number:
        more = f"; and {number - EXAMPLES:,} more" if number > EXAMPLES else ""
        out.print(f"  {verb}: {'; '.join(islice(rows, EXAMPLES))}{more}".replace("\n", "\\n"))


def shown_key(table: str, key: Cells, zone: ZoneInfo) -> str:
    """A row's key as text."""
    cells = zip(KEYS[table], key, strict=True)
    return ", ".join("*" if cell is None else shown(table, own, cell, zone) for own, cell in cells)


def shown(table: str, column: str, cell: Any, zone: ZoneInfo) -> str:
    """A cell of a `Difference` as text, in plant time."""
    kind = COLUMNS[table][column]
    if cell is None:
        return "empty"
    if kind == "instant":
        try:
            instant = datetime.fromtimestamp(0, UTC) + timedelta(microseconds=int(cell))
            if column == "due_at" and not instant.second:
                return wording.due(instant, zone)
            return f"{instant.astimezone(zone):%Y-%m-%d %H:%M:%S}".removesuffix(":00")
        except OverflowError:
            return "infinity" if cell > 0 else "-infinity"
    if kind == "time":
        return f"{int(cell) // 3600:02}:{int(cell) // 60 % 60:02}:{int(cell) % 60:02}".removesuffix(":00")
    return f"{cell:.10g}" if kind == "number" else str(cell)
