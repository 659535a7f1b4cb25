"""Finding lots by id or product."""

import unicodedata
from typing import NamedTuple

from sassched.board.shown_plan import ShownPlan
from sassched.report import tables
from sassched.report.tables import Cell, Row
from sassched.shop.plan import wording

STATES = {
    "late": "Late",
    "risk": "At risk",
    "unplanned": "Unplanned",
    "on_time": "On time",
    "hold": "On hold",
    "later": "Due later",
}


class Entry(NamedTuple):
    lot: str  # both as they are compared
    product: str
    state: str
    row: Row


def lot_index(shown: ShownPlan) -> list[Entry]:
    """Return an entry for each lot of the plan in order of due date, and then for each that is left out."""
    found = []
    for row in tables.all_lots(shown.plan, shown.zone):
        lot = shown.lots[str(row["Lot"])]
        found.append(Entry(_folded(lot.lot_id), _folded(lot.product), lot.shown_state, row))
    blank = dict.fromkeys(found[0].row if found else (), "")
    for other in sorted(shown.left_out.values(), key=lambda other: other.due_at):
        state = "hold" if other.standing == "hold" else "later"
        cells: Row = {
            "Lot": other.id,
            "Product": other.product,
            "Jobs": Cell(f"{other.jobs_left:,}", other.jobs_left),
            "State": Cell(STATES[state].lower(), len(STATES), "state"),
            "Due": Cell(wording.due(other.due_at, shown.zone), int(other.due_at.timestamp())),
        }
        found.append(Entry(_folded(other.id), _folded(other.product), state, {**blank, **cells}))
    return found


def search(index: list[Entry], text: str) -> list[Entry]:
    """Return the entries whose lot or product holds each word of `text`. The lot so named comes first."""
    wanted = _folded(text).strip()
    words = wanted.split()
    found = [it for it in index if all(word in it.lot or word in it.product for word in words)]
    return sorted(found, key=lambda it: it.lot != wanted)


def _folded(text: str) -> str:
    """Without the differences of case, and of how a keyboard composes letters."""
    return unicodedata.normalize("NFKC", text).casefold()
