"""The lot table: which lots belong to the week, and what is wrong with any of them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from sassched.problem import limits
from sassched.shop.inputs.cell_rules import LEAST, status_choices
from sassched.shop.inputs.cells import ANY, FAR, YEARS, cells, records, shown_instant, without_repeats
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.products import LotRules, Product, checked_products
from sassched.shop.inputs.snapshot import STATUSES, Snapshot

OVER = ("done", "cancelled")
_NO_ROW = Product()


@dataclass(frozen=True)
class LiveLot:
    """A lot that is not finished or cancelled. Times are seconds from now.

    With a `fault` it cannot be planned, and the cells at fault hold stand-ins.
    """

    id: str
    product: str
    jobs_left: int
    due_at: datetime
    due: int
    release: int
    weight: float
    standing: Literal["week", "later", "hold"]
    fault: str | None
    rules: LotRules = _NO_ROW.rules
    tool: str | None = None
    jobs_done: int = 0


def live_lots(
    snapshot: Snapshot, horizon: float, findings: list[Finding], products: Mapping[str, Product] | None = None
) -> dict[str, LiveLot]:
    """The live lots by id, in order of id, each with the rules and the faults of its product.

    `products` are the snapshot's, if they have been checked already.
    """
    products = checked_products(snapshot, findings) if products is None else products
    frame = cells(snapshot, "lot")
    frame = frame[frame["lot_id"].isin(frame["lot_id"][~frame["status"].isin(OVER)])]
    if nameless := int((frame["lot_id"] == ANY).sum()):
        findings.append(
            Finding("error", "lot", None, "lot_id", f"rows with no id are not used: {nameless:,}")
        )
    frame = frame[frame["lot_id"] != ANY].drop(columns="completed_at")
    frame, clashing = without_repeats(frame, "lot", findings)

    unreadable: dict[str, dict[str, str]] = {}
    for found in snapshot.findings:
        if (found.severity, found.table) == ("error", "lot") and found.row and found.column:
            unreadable.setdefault(found.row, {})[found.column] = found.message

    lots: dict[str, LiveLot] = {}
    for row in records(frame):
        if row.status in OVER or not _has_jobs_left(row, findings):
            continue
        faults = dict(_faults(row, snapshot.now)) | unreadable.get(row.lot_id, {})
        if not faults:
            findings += [
                Finding("warning", "lot", row.lot_id, *warning) for warning in _warnings(row, snapshot.now)
            ]
        if row.lot_id in clashing:
            faults["lot_id"] = "it is listed more than once, with different values"
        findings += [Finding("error", "lot", row.lot_id, column, fault) for column, fault in faults.items()]
        if row.lot_id not in lots or lots[row.lot_id].standing != "week":
            lots[row.lot_id] = _lot(row, faults, products.get(row.product, _NO_ROW), horizon, snapshot.now)
    return lots


def _has_jobs_left(row: Any, findings: list[Finding]) -> bool:
    """False if the lot's quantities are valid and all its jobs are done. Odd quantities add a warning."""
    if 0 <= row.quantity < row.quantity_done:
        message = f"{row.quantity_done:,.0f} of {row.quantity:,.0f} jobs are done; it counts as finished"
        findings.append(Finding("warning", "lot", row.lot_id, "quantity_done", message))
    elif row.quantity == row.quantity_done == 0:
        findings.append(Finding("warning", "lot", row.lot_id, "quantity", "it has no jobs"))
    return not 0 <= row.quantity <= row.quantity_done


def _faults(row: Any, now: datetime) -> Iterator[tuple[str, str]]:
    """The column and message of each error that keeps the lot from being planned."""
    if row.status not in STATUSES["lot"]:
        yield "status", f"its status is '{row.status}', not {status_choices('lot')}"
    if row.product == ANY:
        yield "product", "it has no product"
    most = {"quantity": limits.QUANTITY, "quantity_done": limits.QUANTITY, "weight": limits.WEIGHT}
    for column, limit in most.items():
        if math.isnan(value := getattr(row, column)):
            yield column, f"it has no {column}"
        elif not 0 <= value <= limit:
            yield column, f"its {column} is {value:,.12g}, not between 0 and {limit:,}"
    if row.max_machines < (least := LEAST["max_machines"]):
        yield "max_machines", f"its max_machines is {row.max_machines:,.0f}, less than {least}"
    if math.isnan(row.due_at):
        yield "due_at", "it has no due date"
    elif row.due_at < -FAR:
        yield "due_at", f"its due date, {shown_instant(row.due_at, now)}, is over {YEARS} years ago"
    if row.release_at > FAR:
        yield "release_at", f"its release, {shown_instant(row.release_at, now)}, is over {YEARS} years away"


def _warnings(row: Any, now: datetime) -> Iterator[tuple[str, str]]:
    """The column and message of each warning about a lot that can be planned."""
    if row.due_at > FAR:
        yield "due_at", f"its due date, {shown_instant(row.due_at, now)}, is over {YEARS} years away"
    elif row.release_at > max(row.due_at, 0):
        yield "release_at", "it is released after its due date"


def _lot(row: Any, faults: dict[str, str], product: Product, horizon: float, now: datetime) -> LiveLot:
    due = 0 if "due_at" in faults else row.due_at
    countable = faults.keys().isdisjoint(("quantity", "quantity_done"))
    rules, product_faults = product.for_lot(row.max_machines)
    return LiveLot(
        id=row.lot_id,
        product=row.product,
        jobs_left=int(row.quantity - row.quantity_done) if countable else 0,
        due_at=now + timedelta(seconds=min(due, FAR)),
        due=math.floor(due),
        release=math.ceil(row.release_at) if row.release_at > 0 else 0,
        weight=1.0 if "weight" in faults else row.weight,
        standing="hold" if row.status == "hold" else "week" if due <= min(horizon, FAR) else "later",
        fault="; ".join([*faults.values(), *product_faults]) or None,
        rules=rules,
        tool=product.tool,
        jobs_done=int(row.quantity_done) if countable else 0,
    )
