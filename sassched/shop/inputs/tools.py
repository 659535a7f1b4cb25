"""The tool table: how many there are of each tool, and why one cannot be used."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from sassched._spelling import loosely
from sassched.problem import limits
from sassched.shop.inputs.cells import ANY, cells, records
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import Snapshot


class Tools(NamedTuple):
    """The `counts` of the tools that can be used, and the `faults` of the others, as words after their id."""

    counts: Mapping[str, int]
    faults: Mapping[str, str]

    def fault(self, tool: str) -> str | None:
        """Why nothing that needs this tool can be planned, or None if it can."""
        if tool in self.counts:
            return None
        if tool in self.faults:
            return f"tool {tool} {self.faults[tool]}"
        alike = [name for name in (*self.counts, *self.faults) if loosely(name) == loosely(tool)]
        return f"tool {tool} is not in the tool table" + (f", which has '{alike[0]}'" if alike else "")


def checked_tools(snapshot: Snapshot, findings: list[Finding]) -> Tools:
    """The snapshot's tools. A bad row adds an error to `findings`, and a count of 0 a warning."""
    if snapshot.tool.empty:
        return Tools({}, {})
    frame = cells(snapshot, "tool")
    if nameless := int((frame["tool_id"] == ANY).sum()):
        findings.append(
            Finding("error", "tool", None, "tool_id", f"rows with no id are not used: {nameless:,}")
        )
    frame = frame[frame["tool_id"] != ANY].drop_duplicates().sort_values(["tool_id", "count"])
    clashing = set(frame["tool_id"][frame["tool_id"].duplicated()])
    unreadable = {found.row: found.message for found in snapshot.findings if found.table == "tool"}
    counts, faults = {}, {}
    for row in records(frame.rename(columns={"count": "copies"})):
        if row.tool_id in clashing:
            error = "it is listed more than once, with different counts"
        elif math.isnan(row.copies):
            error = unreadable.get(row.tool_id, "it has no count")
        elif row.copies < 0:
            error = f"its count is {row.copies:,.0f}, less than 0"
        elif row.copies:
            counts[row.tool_id] = int(min(row.copies, limits.MACHINES))
            continue
        else:
            faults[row.tool_id] = "has a count of 0"
            message = "its count is 0, so no lot that needs it is planned"
            findings.append(Finding("warning", "tool", row.tool_id, "count", message))
            continue
        faults[row.tool_id] = f"has an error: {error}"
        findings.append(Finding("error", "tool", row.tool_id, "count", error))
    return Tools(counts, faults)
