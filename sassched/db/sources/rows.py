"""The result of a source's query as the frame of its input table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from sassched._errors import InputError
from sassched._spelling import closest, did_you_mean
from sassched.db.cells import frame_of
from sassched.db.sources import cells as source_cells
from sassched.db.sources.doubts import doubts, unmapped_numbers
from sassched.db.sources.encodings import Garbled
from sassched.db.stored_text import GARBLED
from sassched.shop.inputs.cell_rules import WILDCARD, CellRule, all_done, has_fraction
from sassched.shop.inputs.cells import LISTED
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.own_values import OwnValues, Values
from sassched.shop.inputs.snapshot import COLUMNS, KEYS, REQUIRED

_MISSPELT = 0.8  # how like an absent column an unknown one must be to pass for it
# The last column that each table had when it was released. A query from then may yield a column that is like
# one added behind it, and must not fail for that.
_LAST_RELEASED = {
    "machine": "job_started_at",
    "lot": "completed_at",
    "process_time": "minutes",
    "setup_time": "minutes",
    "downtime": "reason",
    "shift": "end_time",
    "pin": "machine_id",
}
_SHOWN_LETTERS = 40
_KEPT_WITH_FAULTS = ("lot", "machine", "product", "tool")  # tables whose rows others depend on
_FIRM_START = "pin", "starts_at"


class Column(NamedTuple):
    """A column of a query's result, with the name of its Postgres type."""

    name: str
    type_name: str


def convert_rows(
    name: str,
    result: Sequence[Column],
    rows: Iterable[Sequence[str | None]],
    zone: ZoneInfo,
    values: Values | None = None,
) -> tuple[pd.DataFrame, list[Finding]]:
    """The sorted frame of the input table `name`, and findings on the cells that cannot be read.

    `result` describes the query's columns, and `rows` hold its cells as Postgres prints them. A row with
    an unreadable cell is left out, except that a lot, machine, product or tool stays with that cell empty.
    So does a pin whose firm start cannot be read. Badly encoded free text is kept, with a warning.
    Missing, repeated or wrongly typed columns raise an InputError. `values` maps the plant's own words.
    """
    kinds = COLUMNS[name]
    own = {column: OwnValues(name, column, values or {}) for column in kinds}
    places, findings = _match(name, result, own)
    readers: list[tuple[str, int, Callable[[str | None], object]]] = [
        (
            column,
            at,
            lru_cache(2**14)(
                source_cells.converter(CellRule(name, column), result[at].type_name, zone, own[column])
            ),
        )
        for column, at in places.items()
    ]
    kept: dict[str, list[Any]] = {column: [] for column in places}
    unreadable: set[Finding] = set()
    counted = {column: at for column, at in places.items() if CellRule(name, column).rounds}
    notes: dict[object, Finding] = {}
    coded = {c: at for c, at in places.items() if own[c].maps_numbers and result[at].type_name != "bool"}
    codes: set[tuple[str, str | None]] = set()
    for row in rows:
        if coded:
            codes.update((column, row[at]) for column, at in coded.items())
        cells: list[object] = []
        faults = {}
        for column, at, convert in readers:
            text = row[at]
            try:
                if type(text) is Garbled:
                    if CellRule(name, column).content != "prose":
                        raise ValueError(f"has {GARBLED}")
                    remark = f"the {column} {_shown(text)!r} has {GARBLED}"
                    notes.setdefault(remark, Finding("warning", name, None, column, remark))
                    text = str(text)
                cells.append(convert(text))
            except ValueError as error:
                cells.append(None)
                faults[column] = f"its {column}, {_shown(text or '')!r}, {error}"
        if faults:
            key = _key(name, dict(zip(places, cells, strict=True)), {c: row[at] for c, at in places.items()})
            unreadable.update(_finding(name, key, column, fault) for column, fault in faults.items())
        elif any(not (row[at] or "0").isdigit() for at in counted.values()):
            read = dict(zip(places, cells, strict=True))
            written = {
                c: float(source_cells.mapped(row[at], "", own[c]) or 0)
                for c, at in counted.items()
                if read[c] is not None
            }
            for note in _rounded(name, read, written):
                notes.setdefault((note.row, note.column), note)
            cells = list(read.values())
        if not faults or name in _KEPT_WITH_FAULTS or (name, *faults) == _FIRM_START:
            for column_cells, cell in zip(kept.values(), cells, strict=True):
                column_cells.append(cell)
    findings += _listed(name, unreadable)
    findings += sorted(notes.values(), key=lambda note: (note.row or "", note.column))
    findings += unmapped_numbers(name, own, codes)
    if name == "shift":
        kept = _row_for_each_weekday(kept)
    empty = [None] * len(kept[REQUIRED[name][0]])
    frame = frame_of(name, {column: kept.get(column, empty) for column in kinds})
    findings += doubts(name, frame, {column: result[at].type_name for column, at in places.items()}, zone)
    return frame.sort_values(list(kinds), ignore_index=True), findings


def _row_for_each_weekday(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    days = [cell if isinstance(cell, tuple) else (cell,) for cell in columns["weekday"]]
    repeated = {
        column: [cell for cell, own in zip(cells, days, strict=True) for _ in own]
        for column, cells in columns.items()
    }
    return repeated | {"weekday": [day for own in days for day in own]}


def _rounded(name: str, values: dict[str, Any], written: dict[str, float]) -> list[Finding]:
    """Warnings about the row's quantities that were `written` with a fraction. Only a lot's name their row.

    A lot that is finished as written stays so: its `quantity_done` in `values` is raised, in place.
    """
    if written.keys() >= {"quantity", "quantity_done"} and all_done(**written):
        values["quantity_done"] = max(values["quantity"], values["quantity_done"])
    columns = [column for column, number in written.items() if has_fraction(number)]
    if name != "lot":
        return [
            Finding("warning", name, None, column, "fractions are rounded up to whole jobs")
            for column in columns
        ]
    return [
        Finding("warning", name, values["lot_id"], c, f"its {c}, {written[c]:.12g}, counts as {values[c]}")
        for c in columns
    ]


def _match(
    name: str, result: Sequence[Column], own: Mapping[str, OwnValues]
) -> tuple[dict[str, int], list[Finding]]:
    """Where each column of the table is in the result, and warnings about the result's other columns."""
    kinds, names = COLUMNS[name], [column.name.strip().lower() for column in result]
    places = {column: names.index(column) for column in kinds if column in names}
    absent = [column for column in kinds if column not in places]
    unknown = [column.name for column, plain in zip(result, names, strict=True) if plain not in kinds]
    added = [*kinds][[*kinds].index(_LAST_RELEASED[name]) + 1 :] if name in _LAST_RELEASED else []
    likely = [column for column in absent if column not in added]
    misspelt = {given: close for given in unknown if (close := closest(given, likely, _MISSPELT))}

    faults = [f"Its column {given} is unknown. Did you mean {close}?" for given, close in misspelt.items()]
    if missing := [c for c in REQUIRED[name] if c in absent and c not in misspelt.values()]:
        yields = ", ".join(column.name for column in result) or "no column"
        faults.append(f"It lacks {', '.join(missing)}, which {name} needs; it yields {yields}.")
    for column, at in places.items():
        if names.count(column) > 1:
            faults.append(f"It yields {column} more than once.")
        elif not own[column] and (
            wanted := source_cells.wanted_type(CellRule(name, column), result[at].type_name)
        ):
            faults.append(f"Its {column} has the type {result[at].type_name}, and should be {wanted}.")
    if faults:
        raise InputError(" ".join(faults))
    ignored = f"{name} has no such column, so it is ignored."
    return places, [
        Finding("warning", name, None, given, (ignored + did_you_mean(given, absent)).rstrip("."))
        for given in unknown
    ]


def _key(name: str, cells: dict[str, object], texts: dict[str, str | None]) -> str | None:
    if name in _KEPT_WITH_FAULTS:
        return str(cells[KEYS[name][0]] or "") or None
    if name == "pin" and cells["lot_id"] and cells["machine_id"]:  # the checks find its lot by this
        return f"{cells['lot_id']}, {cells['machine_id']}"
    return ", ".join(_shown((texts.get(column) or "").strip()) or WILDCARD for column in KEYS[name])


def _finding(name: str, key: str | None, column: str, fault: str) -> Finding:
    """The finding for an unreadable cell, which says what becomes of its row.

    A lot with such an error is unplanned, as are the lots of such a product, tool or firm start. A machine
    stays, since its lots and rules depend on it.
    """
    if name in ("lot", "product", "tool") or (name, column) == _FIRM_START:
        return Finding("warning" if column == "completed_at" else "error", name, key, column, fault)
    cost = "it counts as empty" if name == "machine" else "the row is not used"
    return Finding("error", name, key, column, f"{fault}; {cost}")


def _listed(name: str, findings: Iterable[Finding]) -> list[Finding]:
    ordered = sorted(findings, key=lambda found: (found.row or "", found.column, found.message))
    if name in ("lot", "product", "tool", "pin") or len(ordered) <= LISTED:  # each may be a lot's reason
        return ordered
    rest = f"{len(ordered) - LISTED:,} more cells cannot be read"
    return [*ordered[:LISTED], Finding("error", name, None, None, rest)]


def _shown(text: str) -> str:
    return text if len(text) <= _SHOWN_LETTERS else text[:_SHOWN_LETTERS] + "..."
