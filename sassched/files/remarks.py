"""Collecting the faults and notes of an import."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sassched._errors import InputError
from sassched.files.proposal import Proposal
from sassched.files.sheet import Indices, Sheet, quoted

LISTED = 50


@dataclass
class Remarks:
    """Faults, which stop an import; notes on how the files were read; and warnings of a likely misreading."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    proposal: Proposal = field(default_factory=Proposal)
    fault_count: int = 0
    _faults: list[tuple[str, int, int, str]] = field(default_factory=list)

    def note(self, place: str, text: str) -> None:
        self.notes.append(f"{place}: {text}")

    def warn(self, place: str, text: str) -> None:
        self.warnings.append(f"{place}: {text}")

    def skipped(self, sheet: Sheet, rows: Sequence[int] | Indices, why: str) -> None:
        """Say which rows were left out, and what the first few of them hold."""
        for row in map(int, rows[:5]):
            self.note(sheet.place(row), f"skipped {why}: {quoted(' '.join(sheet.texts(row).values()))}")
        if len(rows) > 5:
            last = sheet.row_number(int(rows[-1]))
            self.note(sheet.place(), f"{len(rows) - 5:,} more rows skipped {why}, to row {last}")

    def fault(self, where: Sheet | str, text: str, row: int | None = None, column: int | None = None) -> None:
        """A fault in a sheet, or in a file as a whole."""
        whole, place = (where, where) if isinstance(where, str) else (where.place(), where.place(row, column))
        self.fault_count += 1
        self._faults.append((whole, row or 0, column or 0, f"{place}: {text}"))

    def cell_faults(
        self, sheet: Sheet, rows: Indices, columns: Indices, text: Callable[[int, int], str]
    ) -> None:
        """Record a fault in each cell, worded by `text(row, column)`. Past `LISTED` they are only counted."""
        width = sheet.codes.shape[1]
        cells = np.unique(rows * width + columns)
        for cell in cells[:LISTED]:
            row, column = divmod(int(cell), width)
            self.fault(sheet, text(row, column), row, column)
        self.fault_count += len(cells[LISTED:])

    def raise_faults(self) -> None:
        """Raise one InputError that lists the faults, if there are any."""
        if not self.fault_count:
            return
        lines = [text for *_, text in sorted(self._faults)[:LISTED]]
        if self.fault_count > len(lines):
            lines.append(f"and {self.fault_count - len(lines):,} more")
        if self.fault_count > 1:
            lines.insert(0, f"The files have {self.fault_count:,} faults:")
        raise InputError("\n\n".join(filter(None, ["\n  ".join(lines), self.proposal.toml()])))


def listed(texts: Iterable[str], most: int = 8) -> str:
    """The first few texts, quoted."""
    every = list(texts)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(quoted, every[:most])) + rest
