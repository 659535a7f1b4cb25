"""A published plan as CSV or as a workbook, in plant time."""

import csv
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from sassched._atomic import replacing
from sassched.files.ids import escaped
from sassched.files.writing import Book, Cell, new_book, width
from sassched.shop.plan.model import Assignment, Forecast, StoredPlan

Row = dict[str, Cell]

# Columns are named as in the views. A new one goes at the end of its row.
_BATCH: dict[str, Callable[[Assignment], Cell]] = {
    "machine_id": lambda batch: batch.machine_id,
    "position": lambda batch: batch.position,
    "lot_id": lambda batch: batch.lot_id,
    "product": lambda batch: batch.product,
    "quantity": lambda batch: batch.quantity,
    "setup_starts_at": lambda batch: batch.setup_starts_at,
    "starts_at": lambda batch: batch.starts_at,
    "ends_at": lambda batch: batch.ends_at,
    "setup_minutes": lambda batch: _minutes(batch.setup_seconds),
    "run_minutes": lambda batch: _minutes(batch.run_seconds),
    "running": lambda batch: "yes" if batch.running else "no",
}
_FORECAST: dict[str, Callable[[Forecast], Cell]] = {
    "lot_id": lambda lot: lot.lot_id,
    "product": lambda lot: lot.product,
    "quantity": lambda lot: lot.quantity,
    "weight": lambda lot: lot.weight,
    "due_at": lambda lot: lot.due_at,
    "finishes_at": lambda lot: lot.finishes_at,
    "tardiness_minutes": lambda lot: _minutes(lot.tardiness_seconds),
    "state": lambda lot: lot.state,
    "reason": lambda lot: lot.reason,
    "cause": lambda lot: lot.cause,
    "late_chance": lambda lot: lot.late_chance,
    "finishes_p90_at": lambda lot: lot.finishes_p90_at,
    "at_risk": lambda lot: "yes" if lot.at_risk else None if lot.late_chance is None else "no",
}
_LATER_BATCH: dict[str, Callable[[Assignment], Cell]] = {"tool_id": lambda batch: batch.tool_id}
_BATCH_ROW = list(_BATCH | _FORECAST | _LATER_BATCH)
_DISPATCH = {
    "position": "No.",
    "lot_id": "Lot",
    "product": "Product",
    "quantity": "Jobs",
    "setup_minutes": "Setup (min)",
    "setup_starts_at": "Setup starts",
    "starts_at": "Starts",
    "ends_at": "Ends",
    "due_at": "Lot due",
    "remark": "Remark",
}


def write_csv(path: Path, stored: StoredPlan, zone: ZoneInfo, forecast_only: bool = False) -> None:
    """Write a row for each batch and each unplanned lot or, with `forecast_only`, for each lot."""
    lots = _lots(stored, zone)
    if forecast_only:
        columns, rows = list(_FORECAST), lots
    else:
        columns = _BATCH_ROW
        rows = _batches(stored, lots, zone) + [lot for lot in lots if lot["state"] == "unplanned"]
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["plan_id", *columns])
        writer.writerows([stored.id, *(_as_text(row.get(column)) for column in columns)] for row in rows)


def write_workbook(path: Path, stored: StoredPlan, zone: ZoneInfo, forecast_only: bool = False) -> None:
    """A summary, the forecast, all batches, and a dispatch list for each machine that has work."""
    lots = _lots(stored, zone)
    with new_book(path) as book:
        _write_summary(book, stored, zone)
        _write_table(book, book.sheet("Forecast"), {column: column for column in _FORECAST}, lots)
        if forecast_only:
            return
        batches = _batches(stored, lots, zone)
        _write_table(book, book.sheet("Batches"), {column: column for column in _BATCH_ROW}, batches)
        by_machine: dict[str, list[Row]] = {}
        for batch in batches:
            remarks = {
                "running": batch["running"] == "yes",
                "LATE": batch["state"] == "late",
                "at risk": batch["at_risk"] == "yes",
            }
            remark = ", ".join(word for word, holds in remarks.items() if holds)
            by_machine.setdefault(str(batch["machine_id"]), []).append(batch | {"remark": remark or None})
        origin = f"Plan {stored.id}, from {stored.plan.planned_from.astimezone(zone):%Y-%m-%d %H:%M}"
        for machine_id, rows in by_machine.items():
            sheet = book.sheet(machine_id)
            book.write_row(sheet, 0, [f"Dispatch list: {machine_id}"], "title")
            book.write_row(sheet, 1, [f"{origin}. Times are in {zone.key}."])
            tools = {"tool_id": "Tool"} if any(row["tool_id"] for row in rows) else {}
            _write_table(book, sheet, _DISPATCH | tools, rows, top=3)


WRITERS = {".csv": write_csv, ".xlsx": write_workbook}


def _lots(stored: StoredPlan, zone: ZoneInfo) -> list[Row]:
    """A row for each lot: unplanned lots first, then by tardiness, largest first, then by due date."""
    lots = sorted(
        stored.plan.forecasts,
        key=lambda lot: (lot.state != "unplanned", -(lot.tardiness_seconds or 0), lot.due_at, lot.lot_id),
    )
    return [{column: _local(cell(lot), zone) for column, cell in _FORECAST.items()} for lot in lots]


def _batches(stored: StoredPlan, lots: Sequence[Row], zone: ZoneInfo) -> list[Row]:
    """Each batch with its lot's forecast. A running job's lot may have none, being outside the week."""
    by_id = {lot["lot_id"]: lot for lot in lots}
    return [
        dict.fromkeys(_FORECAST)
        | by_id.get(batch.lot_id, {})
        | {column: _local(cell(batch), zone) for column, cell in (_BATCH | _LATER_BATCH).items()}
        for batch in stored.plan.assignments
    ]


def _write_summary(book: Book, stored: StoredPlan, zone: ZoneInfo) -> None:
    plan, sheet = stored.plan, book.sheet("Summary")
    figures: Row = {
        "Trigger": stored.trigger,
        "Planned from": plan.planned_from,
        "Published": stored.published_at,
        "Time zone": zone.key,
        "Lots on time": len(plan.lots("on_time")),
        "Late lots": len(plan.lots("late")),
        "Unplanned lots": len(plan.lots("unplanned")),
        "Lots due after the horizon": plan.lots_later,
        "Lots on hold": plan.lots_on_hold,
        "Total tardiness (min)": _minutes(plan.tardiness_seconds),
        "Weighted tardiness (min)": _minutes(plan.weighted_tardiness_seconds),
        "Setups (min)": _minutes(plan.setup_seconds),
        "Findings about the inputs": len(plan.findings),
    }
    sheet.set_column(0, 1, 28)
    book.write_row(sheet, 0, [f"Plan {stored.id}"], "title")
    for row, (label, figure) in enumerate(figures.items(), 2):
        book.write_row(sheet, row, [label, _local(figure, zone)], "left")


def _write_table(book: Book, sheet: Any, headings: dict[str, str], rows: Sequence[Row], top: int = 0) -> None:
    """A table that prints one page wide, with its headings on every page."""
    book.write_row(sheet, top, list(headings.values()), "heading")
    for number, row in enumerate(rows, top + 1):
        style = "alarming" if row["state"] in ("late", "unplanned") else "plain"
        book.write_row(sheet, number, [row[column] for column in headings], style)
    for index, (column, heading) in enumerate(headings.items()):
        sheet.set_column(index, index, width([heading, *(row[column] for row in rows)]))
    sheet.freeze_panes(top + 1, 0)
    sheet.autofilter(top, 0, top + len(rows), len(headings) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0, top)
    sheet.hide_gridlines(0)
    sheet.set_footer("&L&A&RPage &P of &N")


def _minutes(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds / 60, 2)


def _local(cell: Cell, zone: ZoneInfo) -> Cell:
    return cell.astimezone(zone) if isinstance(cell, datetime) else cell


def _as_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        repeated = cell.replace(fold=0).utcoffset() != cell.replace(fold=1).utcoffset()
        return (cell if repeated else cell.replace(tzinfo=None)).isoformat(" ", "seconds")
    if isinstance(cell, str):
        return escaped(cell)
    return "" if cell is None else str(cell).removesuffix(".0")
