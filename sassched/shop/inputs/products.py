"""The product table: each product's family, the rules for its lots, and what is wrong with any of them."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sassched._spelling import loosely
from sassched.problem import limits
from sassched.shop.inputs.cell_rules import LEAST, whole_seconds
from sassched.shop.inputs.cells import ANY, DAY, about_rows, cells, records
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.near_ids import near_twins
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.inputs.tools import Tools, checked_tools

_MOST = {
    "min_batch": math.inf,
    "batch_multiple": math.inf,
    "max_machines": math.inf,
    "lot_setup_minutes": 365 * DAY // 60,
}
_PLANNED_BY = ("family", *_MOST, "unbroken", "tool_id")


@dataclass(frozen=True)
class LotRules:
    """The rules that a lot is planned by. They are the fields of `Lot` with these names, in seconds."""

    min_batch: int = 1
    batch_multiple: int = 1
    max_machines: int | None = None
    lot_setup: int = 0
    unbroken: bool = False


@dataclass(frozen=True)
class Product:
    """A checked row of the product table. `faults` has a message for each column that cannot be used."""

    family: str | None = None
    rules: LotRules = LotRules()
    faults: Mapping[str, str] = field(default_factory=dict)
    tool: str | None = None

    def for_lot(self, max_machines: float) -> tuple[LotRules, list[str]]:
        """The rules of a lot with this `max_machines` (NaN if it has none), and the faults that it shares."""
        if own := count_or_none(max_machines):
            faults = [fault for column, fault in self.faults.items() if column != "max_machines"]
            return replace(self.rules, max_machines=own), faults
        return self.rules, list(self.faults.values())


def checked_products(
    snapshot: Snapshot, findings: list[Finding], tools: Tools | None = None
) -> dict[str, Product]:
    """The products that have a row, by name. A bad cell adds an error to `findings`, and is a fault.

    So is a tool that cannot be used. `tools` are the snapshot's, if they have been checked already.
    """
    tools = checked_tools(snapshot, findings) if tools is None else tools
    if snapshot.product.empty:
        return {}
    frame = cells(snapshot, "product")
    if nameless := int((frame["product"] == ANY).sum()):
        message = f"rows with no product are not used: {nameless:,}"
        findings.append(Finding("error", "product", None, "product", message))
    frame = frame.loc[frame["product"] != ANY, ["product", *_PLANNED_BY]].drop_duplicates()
    frame = frame.sort_values(list(frame.columns))

    faults: dict[str, dict[str, str]] = {}
    repeated = frame[frame["product"].duplicated(keep=False)]
    for column in _PLANNED_BY:
        listed = repeated[["product", column]].drop_duplicates()["product"]
        for name in listed[listed.duplicated()]:
            faults.setdefault(name, {})[column] = f"it is listed more than once, with different {column}"
    for row in records(frame):
        for column, fault in _faults(row):
            faults.setdefault(row.product, {})[column] = fault
    findings += [Finding("error", "product", name, *each) for name in faults for each in faults[name].items()]
    for found in snapshot.findings:  # on the cells of a source that could not be read
        if (found.severity, found.table) == ("error", "product") and found.row and found.column:
            faults.setdefault(found.row, {})[found.column] = found.message
    products = {row.product: _product(row, faults.get(row.product, {})) for row in records(frame)}
    for name, product in products.items():
        if product.tool and (lack := tools.fault(product.tool)):
            products[name] = replace(product, faults={"tool_id": f"its {lack}", **product.faults})
            if product.tool not in tools.faults:
                findings.append(Finding("error", "product", name, "tool_id", f"its {lack}"))
    return products


def families_of(products: Mapping[str, Product]) -> dict[str, str]:
    """The family of each product that has one."""
    return {name: product.family for name, product in products.items() if product.family}


def doubtful_names(
    snapshot: Snapshot, products: Mapping[str, Product], made: Collection[str]
) -> list[Finding]:
    """Warnings of rows that miss their product by its spelling, and of families named after an outsider.

    `made` are the products that have job times.
    """
    if not products:
        return []
    frame, families = cells(snapshot, "product"), families_of(products)
    without_row = {loosely(name): name for name in sorted(made) if name not in products}
    findings = [
        Finding("warning", "product", name, "product", f"process_time has no such product, but has '{alike}'")
        for name in products
        if name not in made
        and (alike := without_row.get(loosely(name)))
        and not near_twins([name], [alike])  # which `near_ids` reports
    ]
    outsiders = [name for name in set(families.values()) if name in made and families.get(name) != name]
    message = "its family has the name of a product outside it; a setup rule with that name applies to both"
    named = frame[frame["family"].isin(outsiders)]
    return findings + about_rows("warning", "product", named, "family", message, snapshot.now)


def count_or_none(cell: float) -> int | None:
    """A cell that limits batches or machines, or None if it sets no limit. No lot has more jobs than this."""
    return int(min(cell, limits.QUANTITY)) if cell >= 1 else None


def _faults(row: Any) -> Iterator[tuple[str, str]]:
    """The column and message of each number that is out of its range."""
    for column, most in _MOST.items():
        if (value := getattr(row, column)) < (least := LEAST.get(column, 0)):
            yield column, f"its {column} is {value:,.12g}, less than {least}"
        elif value > most:
            yield column, f"its {column} is {value:,.12g}, more than {most:,}"


def _product(row: Any, faults: Mapping[str, str]) -> Product:
    has_setup = row.lot_setup_minutes > 0 and "lot_setup_minutes" not in faults
    rules = LotRules(
        min_batch=count_or_none(row.min_batch) or 1,
        batch_multiple=count_or_none(row.batch_multiple) or 1,
        max_machines=count_or_none(row.max_machines),
        lot_setup=int(whole_seconds(row.lot_setup_minutes)) if has_setup else 0,
        unbroken=row.unbroken == 1,
    )
    reasons = {column: f"product {row.product} has an error: {fault}" for column, fault in faults.items()}
    return Product(None if "family" in faults else row.family or None, rules, reasons, row.tool_id or None)
