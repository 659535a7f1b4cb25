"""The machine table: when each machine can next work, and what it holds."""

import math
from dataclasses import dataclass
from typing import Any

from sassched.problem import limits, values
from sassched.shop.inputs.cell_rules import status_choices
from sassched.shop.inputs.cells import ANY, FAR, cells, records, without_repeats
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import Snapshot


@dataclass(frozen=True)
class MachineState:
    """A machine as it is now. Times are seconds from now.

    `out` is set if the machine gets no work. It says why, in words that follow the id: "M1 is down".
    """

    id: str
    ready: int = 0
    product: str | None = None
    running_lot: str | None = None
    job_started: int | None = None
    out: str | None = None
    next_product: str | None = None
    setup_started: int | None = None


def machine_states(snapshot: Snapshot, findings: list[Finding]) -> dict[str, MachineState]:
    """The machines by id, in order of id."""
    frame = cells(snapshot, "machine")
    if nameless := int((frame["machine_id"] == ANY).sum()):
        message = f"rows with no id are not used: {nameless:,}"
        findings.append(Finding("error", "machine", None, "machine_id", message))
    frame = frame[frame["machine_id"] != ANY]
    values.at_most(frame["machine_id"].nunique(), "machines", limits.MACHINES)
    frame, clashing = without_repeats(frame, "machine", findings)
    return {
        row.machine_id: _unusable(
            row, "machine_id", "is listed more than once, with different values", findings
        )
        if row.machine_id in clashing
        else _state(row, findings)
        for row in records(frame)
    }


def _state(row: Any, findings: list[Finding]) -> MachineState:
    product = row.current_product or None
    if row.status == "up":
        if not row.next_product and not math.isnan(row.setup_started_at):
            message = "a setup has a start but no next_product, so it does not count"
            findings.append(Finding("warning", "machine", row.machine_id, "next_product", message))
        return MachineState(
            row.machine_id,
            product=product,
            running_lot=row.current_lot_id or None,
            job_started=_second(row.job_started_at),
            next_product=row.next_product or None,
            setup_started=_second(row.setup_started_at),
        )
    if row.status != "down":
        fault = f"has the status '{row.status}', not {status_choices('machine')}"
        return _unusable(row, "status", fault, findings)
    if row.next_product:
        message = f"it is down, so its setup for {row.next_product} does not count until it is back"
        findings.append(Finding("warning", "machine", row.machine_id, "next_product", message))
    if 0 < row.down_until < FAR:
        return MachineState(row.machine_id, math.ceil(row.down_until), product)
    if row.down_until <= 0:
        message = "it is still down after its return time, so it gets no work"
        findings.append(Finding("warning", "machine", row.machine_id, "down_until", message))
        return MachineState(row.machine_id, out="is still down after its return time")
    return MachineState(row.machine_id, out="is down with no return time")


def _second(moment: float) -> int | None:
    return None if math.isnan(moment) else math.floor(moment)


def _unusable(row: Any, column: str, fault: str, findings: list[Finding]) -> MachineState:
    findings.append(Finding("error", "machine", row.machine_id, column, f"it {fault}, so it gets no work"))
    return MachineState(row.machine_id, out=fault)
